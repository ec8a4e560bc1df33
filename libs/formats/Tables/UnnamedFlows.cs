using Mesh.V1;

namespace Mesh.Formats;

/// <summary>Ids for the rows of a flows table that give none. A row keeps its id from the version before.</summary>
internal sealed class UnnamedFlows
{
    private readonly Dictionary<Row, string> _kept;
    private readonly HashSet<string?> _reserved;
    private readonly ImportMemory _memory;

    /// <param name="rows">Each with its flow under its plain name.</param>
    /// <param name="given">The ids that the other rows give.</param>
    public UnnamedFlows(
        List<(Row Row, Flow Flow)> rows, IEnumerable<string?> given, ImportMemory? before, ImportMemory memory)
    {
        (_reserved, _memory) = ([.. given], memory);
        var known = before?.UnnamedFlows.FindAll(old => !_reserved.Contains(old.Id)) ?? [];
        var found = new Succession<Flow>(known.ConvertAll(old => old.Plain), rows.ConvertAll(one => one.Flow))
            .By(flow => flow).By(flow => flow.Id).Places;
        _kept = rows.Zip(found).Where(pair => pair.Second.Before is not null)
            .ToDictionary(pair => pair.First.Row, pair => known[pair.Second.Before!.Value].Id);
        _reserved.UnionWith(_kept.Values);
    }

    /// <summary>Call it for the rows in their order.</summary>
    public void Name(Row row, Flow flow)
    {
        var plain = flow.Clone();
        if (!_kept.TryGetValue(row, out var id))
        {
            id = _reserved.Contains(plain.Id) ? $"{plain.Id}#{row.Line}" : plain.Id;
            for (var number = row.Line + 1; _kept.Count > 0 && _reserved.Contains(id); number++)
                id = $"{plain.Id}#{number}";
            _reserved.Add(id);
        }

        _memory.UnnamedFlows.Add((plain, flow.Id = id));
    }
}

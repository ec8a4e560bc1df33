namespace Mesh.Model;

/// <summary>The ids of one list of a scenario: each must be there, and only once.</summary>
internal sealed class IdIndex(string kind, int capacity = 0)
{
    /// <summary>What an unknown id resolves to.</summary>
    public const int Unknown = -1;

    private readonly Dictionary<string, int> _indices = new(capacity);

    public IReadOnlyDictionary<string, int> Indices => _indices;

    public void Add(string id, int index, Faults.Scope at, string remedy = "")
    {
        if (id.Length == 0)
            at.Add("id", $"a {kind} needs an id");
        else if (!_indices.TryAdd(id, index))
            at.Add("id", $"repeats the id of {kind}s[{_indices[id]}]{remedy}");
    }

    public int Find(string id, string field, Faults.Scope at)
    {
        if (_indices.TryGetValue(id, out var index))
            return index;
        at.Add(field, id.Length == 0 ? $"needs the id of a {kind}" : $"unknown {kind} \"{id}\"");
        return Unknown;
    }
}

using System.Globalization;

namespace Mesh.Formats;

/// <summary>The NEM id of each node: the nodes' own ids if EMANE can use them all, else 1, 2, 3, …</summary>
internal static class NemNumbers
{
    /// <summary>65535 means broadcast.</summary>
    public const int Most = ushort.MaxValue - 1;

    /// <param name="known">Given out before. They stay, also for nodes that are gone, and no other gets them.</param>
    public static OrderedDictionary<string, int> Of(ResolvedPlan plan, IReadOnlyDictionary<string, int>? known)
    {
        OrderedDictionary<string, int> nems = known is null ? [] : new(known);
        List<string> fresh = [.. plan.Network.Nodes.Select(node => node.Id).Where(id => !nems.ContainsKey(id))];
        if (nems.Count + fresh.Count > Most)
            throw ResolvedPlan.CannotHold($"EMANE holds at most {Most:N0} nodes", "export slots-csv");

        HashSet<int> taken = [0, .. nems.Values];
        var takesOwn = nems.Count > 0
            ? nems.Any(node => node.Value == Own(node.Key))
            : fresh.Select(Own).Except(taken).Count() == fresh.Count;
        foreach (var id in fresh.Where(id => takesOwn && taken.Add(Own(id))))
            nems.Add(id, Own(id));
        fresh.RemoveAll(nems.ContainsKey);
        foreach (var (id, nem) in fresh.Zip(Enumerable.Range(1, Most).Except(taken)))
            nems.Add(id, nem);
        if (!takesOwn || nems.Any(node => node.Value != Own(node.Key)))
            plan.Warnings.Add("EMANE numbers its nodes: NEM ids follow the scenario's order, and comments list them.");
        return nems;
    }

    /// <summary>0 if the id is no number that EMANE can use.</summary>
    private static int Own(string id) =>
        int.TryParse(id, CultureInfo.InvariantCulture, out var number) && number is > 0 and <= Most ? number : 0;
}

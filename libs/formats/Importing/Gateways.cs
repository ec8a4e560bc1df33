using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>The user's choice of gateways.</summary>
internal static class Gateways
{
    /// <exception cref="InvalidInputException">An id is that of no node, and may not be.</exception>
    public static void Replace(Scenario scenario, IReadOnlyList<string> ids, List<string> warnings, bool mayBeAbsent)
    {
        var faults = new Faults();
        List<string> absent = [.. ids.Except(scenario.Nodes.Select(node => node.Id))];
        foreach (var id in mayBeAbsent ? [] : absent)
            faults.Top.Add("--gateway", $"node \"{id}\" is not in the file, or is offline");
        faults.ThrowIfAny();
        if (absent.Count > 0)
            warnings.Add($"Left out {Wording.Some("gateway", absent)} of --gateway: not in the file, or offline.");

        var chosen = ids.ToHashSet();
        var demoted = scenario.Nodes.Where(node => node.Gateway && !chosen.Contains(node.Id)).Select(node => node.Id);
        if (demoted.ToList() is [_, ..] former)
            warnings.Add($"--gateway replaces the file's {Wording.Some("gateway", former)}.");
        foreach (var node in scenario.Nodes)
            node.Gateway = chosen.Contains(node.Id);
    }
}

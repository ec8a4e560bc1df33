using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>The user's choice of gateways.</summary>
internal static class Gateways
{
    /// <exception cref="InvalidInputException">An id is that of no node.</exception>
    public static void Replace(Scenario scenario, IReadOnlyList<string> ids, List<string> warnings)
    {
        var faults = new Faults();
        foreach (var id in ids.Except(scenario.Nodes.Select(node => node.Id)))
            faults.Top.Add("--gateway", $"node \"{id}\" is not in the file, or is offline");
        faults.ThrowIfAny();

        var chosen = ids.ToHashSet();
        var demoted = scenario.Nodes.Where(node => node.Gateway && !chosen.Contains(node.Id)).Select(node => node.Id);
        if (demoted.ToList() is [_, ..] former)
            warnings.Add($"--gateway replaces the file's {Wording.Some("gateway", former)}.");
        foreach (var node in scenario.Nodes)
            node.Gateway = chosen.Contains(node.Id);
    }
}

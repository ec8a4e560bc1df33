using System.Net.Sockets;
using Mesh.Model;

namespace Mesh.Formats;

/// <summary>The routes and rules of each router, as entries of router.sh.</summary>
internal sealed class RouteEntries(ResolvedPlan plan, AddressBook addresses, IEnumerable<PlannedTraffic> traffic)
{
    /// <summary>
    /// The table of routes by destination. Each link has two more after it, for rules that look at the source.
    /// BusyBox knows tables up to 1023.
    /// </summary>
    private const int Table = 700;

    /// <summary>The rules' priorities. The kernel's rule for the main table has 32766.</summary>
    private const int BySource = 700, ByDestination = 701, KnownRoutes = 702, Outward = 703;

    private readonly ILookup<int, Step> _steps = traffic
        .SelectMany(one => one.Hops.Select((hop, index) => new Step(one, hop, one.Hops.Length - index)))
        .ToLookup(step => step.Link.Source);

    /// <exception cref="InvalidInputException">Flows part here that no rule can tell apart.</exception>
    public IEnumerable<string> At(int node) => _steps[node].GroupBy(step => step.Traffic.Family)
        .SelectMany(steps => steps.GroupBy(step => step.Traffic.Destination).SelectMany(ToNode)
            .Concat(steps.Where(step => step.Traffic.IsUpload).GroupBy(step => step.Link.Id).SelectMany(OutOfMesh)))
        .Distinct();

    private static string Flag(AddressFamily family) => family == AddressFamily.InterNetwork ? "-4" : "-6";

    /// <summary>
    /// All traffic for the destination gets a route, lest the daemon send it back to a router that has one. These
    /// routes cannot loop: each follows a download, which it then keeps to, or else has the fewest hops left.
    /// </summary>
    private IEnumerable<string> ToNode(IEnumerable<Step> steps)
    {
        foreach (var alike in steps.GroupBy(step => step.Traffic.IsDownload ? (int?)null : step.Traffic.Source))
            RequireOneLink([.. alike]);
        var usual = steps.MinBy(step => (!step.Traffic.IsDownload, step.HopsLeft))!;
        var family = usual.Traffic.Family;
        foreach (var network in addresses.Networks(usual.Traffic.Destination, family))
        {
            yield return Route(Table, $"{network}", usual);
            yield return $"rule {Flag(family)} pref {ByDestination} lookup {Table}";
            foreach (var step in steps.Where(step => step.Link.Id != usual.Link.Id))
            {
                var table = TableOf(step.Link);
                yield return Route(table, "default", step);
                foreach (var source in addresses.Networks(step.Traffic.Source, family))
                    yield return $"rule {Flag(family)} pref {BySource} from {source} to {network} lookup {table}";
            }
        }
    }

    /// <summary>Uploads replace the default route alone: any nearer address stays the daemon's.</summary>
    private IEnumerable<string> OutOfMesh(IEnumerable<Step> steps)
    {
        var first = steps.First();
        var (table, family) = (TableOf(first.Link) + 1, first.Traffic.Family);
        foreach (var network in addresses.Networks(family))
            yield return $"route {Flag(family)} {table} {network} = throw";
        yield return Route(table, "default", first);
        foreach (var source in steps.SelectMany(step => addresses.Networks(step.Traffic.Source, family)))
        {
            yield return $"rule {Flag(family)} pref {KnownRoutes} from {source} lookup main suppress_prefixlength 0";
            yield return $"rule {Flag(family)} pref {Outward} from {source} lookup {table}";
        }
    }

    private void RequireOneLink(List<Step> alike)
    {
        if (alike.TrueForAll(step => step.Link.Id == alike[0].Link.Id))
            return;
        throw ResolvedPlan.CannotHold(
            $"{Wording.Some("flow", [.. alike.Select(step => step.Traffic.Flow.Id)])} part at node " +
            $"\"{plan.Id(alike[0].Link.Source)}\", where their addresses do not tell them apart",
            "merge them, or give them each a \"path\" that is the same from there on");
    }

    private string Route(int table, string network, Step step)
    {
        var family = step.Traffic.Family;
        return $"route {Flag(family)} {table} {network} = {addresses.NextHop(step.Link, family)} {step.Link.Device}";
    }

    /// <summary>The same in every plan for a scenario, so that no table changes its meaning under a rule.</summary>
    private int TableOf(NetworkLink link) =>
        Table + 1 + 2 * plan.Network.Outgoing[link.Source].IndexOf(plan.Network.LinkPositions[link.Id]);

    private sealed record Step(PlannedTraffic Traffic, NetworkLink Link, int HopsLeft);
}

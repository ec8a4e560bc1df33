using Mesh.Model;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>A plan on one screen: its worth, who is worst off, what stands in the way, what was assumed.</summary>
internal sealed class PlanSummary(Scenario scenario, Plan plan, bool isWifiMesh)
{
    private const int Rows = 5;
    private const double LeastElasticity = 1e-4;

    // The service has accepted the scenario, under whatever limits it has.
    private readonly string[] _labels = NodeLabels.Of(scenario.Nodes);

    private readonly Network _network = Network.From(
        scenario, new() { MaxNodes = int.MaxValue, MaxLinks = int.MaxValue, MaxFlows = int.MaxValue });

    public void Write()
    {
        Terminal.Line(
            $"{Wording.Count(_network.Nodes.Length, "node")}, {Wording.Count(_network.Links.Length, "link")}, " +
            $"{Wording.Count(plan.Flows.Count, "flow")}: solved by {plan.Method} in {Figures.Seconds(plan.SolveTime)}");
        if (plan.Infeasibility is { } infeasibility)
        {
            WriteInfeasibility(infeasibility);
            Terminal.Line($"That{Basis()}.");
        }
        else if (plan.Problem == Problem.Multipath)
        {
            Terminal.Line(Verdict());
            WriteSendingPaths();
        }
        else if (plan.Statistics.TryGetValue("leastAirtimeObjective", out var usual))
        {
            Terminal.Line(Verdict());
            WriteBusyTime(usual);
        }
        else
        {
            Terminal.Line(Verdict());
            WriteRates();
            WriteBottlenecks();
            WriteNodePrices();
            WriteHiddenSenders();
            if (plan.Problem == Problem.Aloha)
                WriteSenders();
        }

        Terminal.Line();
        if (plan.Links.Where(link => link.HasMarginDb).MinBy(link => link.MarginDb) is { } tightest)
        {
            Terminal.Line(
                $"Worst margin: {tightest.MarginDb:0.0} dB more than its rate needs, on " +
                $"{Name(_network.Links[_network.LinkPositions[tightest.Id]])}.");
        }

        if (plan is { Problem: Problem.Plan, Infeasibility: null } && _network.Links.Any(link => !link.Wired))
        {
            Terminal.Line("These rates need radios that follow a schedule." +
                (isWifiMesh ? " This file is from a Wi-Fi mesh, which cannot: use mesh wifi." : ""));
        }

        Terminal.Line(plan.Problem == Problem.Multipath
            ? "Assumed: Rayleigh fading, relays that always have a packet, greatest total rate."
            : $"Assumed: {(plan.Problem == Problem.Wifi ? "802.11 with UDP traffic" : Interference())}, " +
            $"{Wording.Count(_network.Channels, "channel")}, " +
            $"{(plan.Problem == Problem.Routes ? "every flow at its demand" : Fairness())}.");
        foreach (var warning in plan.Warnings)
            Terminal.Line($"- {warning}");
    }

    public static void WriteInfeasibility(Infeasibility infeasibility)
    {
        Terminal.Line(
            $"Infeasible: the minimum rates of {Wording.Some("flow", infeasibility.Flows)} cannot all be met.");
        Terminal.Line($"No plan gives each more than {Figures.Gap(infeasibility.AttainableShare)} of its minimum.");
        if (infeasibility.Links.Count > 0)
            Terminal.Line($"In the way: {Wording.Some("link", infeasibility.Links)}.");
    }

    private string Verdict()
    {
        var proof = plan.HasGap ? $"proven gap {Figures.Gap(plan.Gap)}, which{Basis()}" : "no gap proven";
        return plan.Status == PlanStatus.Optimal ? $"Optimal: {proof}"
            : plan.StopReason == StopReason.TimeLimit
                ? $"Feasible: {proof}; a longer --time-limit may {(plan.HasGap ? "narrow it" : "do better")}"
            : plan.StopReason == StopReason.Shutdown ? $"Feasible: {proof}; the worker shut down before it was done"
            : $"Feasible: {proof}";
    }

    private string Basis() =>
        plan.ProofBasis == ProofBasis.Certificate ? " was checked by certificate" : " rests on the solver's search";

    /// <param name="usual">The busy time of least-airtime routing.</param>
    private void WriteBusyTime(double usual)
    {
        var saved = Math.Round(100 * (1 - plan.Objective / usual), 1);
        var comparison = saved == 0 ? "the same as" : $"{Math.Abs(saved)}% {(saved > 0 ? "less" : "more")} than";
        Terminal.Line(
            $"Busy time: {Figures.Short(plan.Objective)}, {comparison} with least-airtime routing " +
            $"({Figures.Short(usual)})");
        Terminal.Line(
            $"At the busiest link, the channel is {Figures.Short(100 * plan.Statistics["peakBusyShare"])}% busy");

        var longest = plan.Flows.Zip(_network.Flows, (given, flow) => (Given: given, Flow: flow))
            .Where(entry => entry.Given.Paths.Count > 0).OrderByDescending(entry => entry.Given.Paths[0].Links.Count);
        TextTable.Write(["Longest routes", "Mbit/s", "Hops"], longest.Take(Rows).Select(entry => new[]
        {
            Label(entry.Flow), Figures.Short(entry.Given.RateMbps), $"{entry.Given.Paths[0].Links.Count}",
        }));
    }

    private void WriteRates()
    {
        var served = plan.Flows.Zip(_network.Flows, (given, flow) => (Given: given, Flow: flow))
            .Where(entry => !entry.Given.HasReason).OrderBy(entry => entry.Given.RateMbps).ToList();
        if (served.Count == 0)
        {
            Terminal.Line(plan.Flows.Count == 0 ? "There is no traffic." : "No flow has a route.");
            return;
        }

        var (total, median, worst) = RateSpread.Of(served.Select(entry => entry.Given.RateMbps));
        var unserved = plan.Flows.Count - served.Count;
        Terminal.Line(
            $"Mbit/s: total {Figures.Short(total)}, median {Figures.Short(median)}, worst {Figures.Short(worst)}" +
            (unserved > 0 ? $"; no route for {Wording.Count(unserved, "more flow")}" : ""));
        if (plan.Problem == Problem.Wifi)
            WifiComparison.Write(_network, plan);
        TextTable.Write(["Worst served", "Mbit/s", "Hops"], served.Take(Rows).Select(entry => new[]
        {
            Label(entry.Flow),
            Figures.Short(entry.Given.RateMbps),
            entry.Given.Paths.Count > 0 ? $"{entry.Given.Paths[0].Links.Count}" : "-",
        }));
    }

    private void WriteSendingPaths()
    {
        var chances = plan.Links.ToDictionary(link => link.Id, link => link.AccessProbability);
        var paths = plan.Flows.Zip(_network.Flows)
            .SelectMany(flow => flow.First.Paths, (flow, path) => (Flow: flow.Second, Path: path))
            .OrderByDescending(entry => entry.Path.RateMbps).ToList();
        Terminal.Line(
            $"Mbit/s: total {Figures.Short(plan.Objective)} on {Wording.Count(paths.Count, "path")}, " +
            $"{paths.Count(entry => entry.Path.RateMbps == 0)} switched off");
        if (plan.Statistics.TryGetValue("publishedObjective", out var published))
            Terminal.Line($"As published, outside this problem's rules: {Figures.Short(published)}");
        TextTable.Write(["Fastest paths", "Mbit/s", "Probability", "Hops"], paths.Take(2 * Rows).Select(entry => new[]
        {
            Label(entry.Flow),
            Figures.Short(entry.Path.RateMbps),
            Figures.Short(chances.GetValueOrDefault(entry.Path.Links[0])),
            $"{entry.Path.Links.Count}",
        }));
    }

    private void WriteBottlenecks()
    {
        var links = _network.Links.ToDictionary(link => link.Id);
        var best =
            plan.Links.Where(link => link.Elasticity > LeastElasticity).OrderByDescending(link => link.Elasticity);
        TextTable.Write(["Bottleneck links", "Mbit/s", "Airtime", "10% more here"], best.Take(Rows).Select(link => new[]
        {
            Name(links[link.Id]),
            Figures.Short(link.LoadMbps),
            links[link.Id].Wired ? "wired"
            : link.Windows.Count > 0 ? $"{Figures.Short(100 * link.Windows.Sum(window => window.End - window.Start))}%"
            : "-",
            Gain(link.Elasticity),
        }));
    }

    private void WriteHiddenSenders()
    {
        var nodes = _network.Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        TextTable.Write(
            ["Hidden senders", "Spoils", "10% less of that"], plan.HiddenSenders.Take(Rows).Select(hidden => new[]
        {
            Name(nodes[hidden.Node]), Name(_network.Links[_network.LinkPositions[hidden.Link]]),
            Gain(hidden.Elasticity),
        }));
    }

    private string Gain(double elasticity) =>
        $"{Figures.Gain(elasticity)} for {(_network.MaxMin ? "the slowest" : "everyone")}";

    private string Name(NetworkLink link) => $"{Name(link.Source)} → {Name(link.Target)}";

    private void WriteSenders()
    {
        var sources = _network.Links.ToDictionary(link => link.Id, link => link.Source);
        var busiest = plan.Links.Where(link => link.AccessProbability > 0).GroupBy(link => sources[link.Id])
            .OrderByDescending(own => own.Sum(link => link.AccessProbability));
        TextTable.Write(["Busiest senders", "Slots", "Mbit/s"], busiest.Take(Rows).Select(own => new[]
        {
            Name(own.Key),
            $"{Figures.Short(100 * own.Sum(link => link.AccessProbability))}%",
            Figures.Short(own.Sum(link => link.LoadMbps)),
        }));
    }

    private void WriteNodePrices()
    {
        var nodes = scenario.Nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        var dearest = plan.Nodes.OrderByDescending(node => node.RadioPrice + node.AirPrices.Sum());
        TextTable.Write(["Bottleneck nodes", "Air price", "Radio price"], dearest.Take(Rows).Select(node => new[]
        {
            Name(nodes[node.Id]), Figures.Short(node.AirPrices.Sum()), Figures.Short(node.RadioPrice),
        }));
    }

    /// <summary>A default download is known by its node; any other flow by its id and its ends.</summary>
    private string Label(NetworkFlow flow) =>
        flow.Destinations is [var node] && flow.Id == $"to-{_network.Nodes[node].Id}"
            ? Name(node)
            : $"{flow.Id}: {Ends(flow.Sources)} → {Ends(flow.Destinations)}";

    private string Ends(IReadOnlyList<int> nodes) => nodes.Count == 1 ? Name(nodes[0]) : $"any of {nodes.Count}";

    private string Name(int node) => _labels[node];

    private string Interference() =>
        (_network.Interference.TwoWay ? "two-way " : "") + _network.Interference.Model switch
        {
            InterferenceModel.NodeExclusive => "interference only at shared nodes",
            InterferenceModel.Range => $"interference within {Figures.Short(_network.Interference.RangeMeters)} m",
            InterferenceModel.Budget => "interference by link budget",
            InterferenceModel.Sinr => plan.Problem == Problem.Plan
                ? "interference of all senders added up (SINR)"
                : "interference pair by pair (SINR)",
            _ => "interference within one hop",
        };

    private string Fairness() =>
        _network.MaxMin ? "max-min fairness" : _network.Flows.Select(flow => flow.Alpha).Distinct().ToList() switch
        {
            [] or [1] => "proportional fairness",
            [0] => "greatest total rate",
            [var alpha] => $"fairness with alpha {alpha}",
            _ => "each flow's own alpha",
        };
}

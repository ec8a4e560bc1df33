using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>
/// Orders the changes between two plans into stages. Each stage moves one kind of thing in one direction, which is what
/// makes the order within it free.
/// </summary>
public static class HandoverPlanner
{
    /// <summary>Rates that differ by less than this share are the same.</summary>
    internal const double SameRate = 1e-9;

    /// <summary>The share by which a valid plan may itself miss a minimum rate.</summary>
    private const double MinimumSlack = 1e-6;

    /// <param name="network">As it is now.</param>
    /// <param name="reach">That of <paramref name="network"/>.</param>
    /// <param name="before">What the nodes hold. It need not fit the network any more.</param>
    /// <param name="now">A valid plan for the network.</param>
    /// <param name="was">The network of <paramref name="before"/>, if known: it tells who sent on lost links.</param>
    /// <exception cref="InvalidInputException">The plans answer different problems.</exception>
    public static Handover Between(Network network, Reach reach, Plan before, Plan now, Network? was = null)
    {
        var problem = ProblemOf(now);
        if (ProblemOf(before) != problem && (before.Links.Count > 0 || before.Flows.Count > 0))
        {
            throw new InvalidInputException(
                "previousPlan.problem", $"is \"{Name(ProblemOf(before))}\", but the new plan's is \"{Name(problem)}\"");
        }

        var senders = new LinkSenders(network, before, was);
        var routes = new RouteChanges(network, senders, before, now, problem);
        var links = new LinkChanges(network, reach, senders, routes, problem, before, now);
        var (sources, waves) = (routes.Sources, routes.Waves);
        var budgets = new InterimBudgets(network, reach, problem, now, links, routes.NewLoads);
        InterimRates.Fill(sources, budgets, problem, hasLateRounds: links.Rounds > links.EarlyRounds);

        var handover = new Handover { InterruptedLinks = { links.Interrupted } };
        AddRates(HandoverStageKind.LowerRates, source => (source.Before, source.Kept));
        AddRounds(0, links.EarlyRounds);

        // Switching takes many stages, which traffic need not wait out once its links have their new airtime.
        foreach (var source in sources.Where(source => waves.Count == 0 || !Differ((source.Kept, source.Interim))))
            source.Interim = source.Kept;
        AddRates(HandoverStageKind.RaiseRates, source => (source.Kept, source.Interim));
        for (var wave = 1; wave <= waves.Count; wave++)
            Add(new() { Kind = HandoverStageKind.SwitchNextHops, NextHops = { waves[wave] } });

        // A path and its successor share one rate, which the links of both have room for.
        var halves = sources.Where(source => source is { Successor: not null, Interim: > 0 })
            .SelectMany(source => new[] { source, source.Successor! }, (source, one) => (one, source.Interim / 2))
            .ToDictionary();
        MoveRates(source => halves.GetValueOrDefault(source, source.Interim));
        MoveRates(source => source.Late);
        AddRounds(links.EarlyRounds, links.Rounds);
        MoveRates(source => source.Now);
        AddAirtime(HandoverStageKind.ReleaseAirtime, link => (link.AtStartOf(links.Rounds), link.Now));
        Add(new()
        {
            Kind = HandoverStageKind.RemoveNextHops,
            NextHops = { routes.Tables.SelectMany(table => table.Removals()) },
        });
        handover.Warnings.Add(Warnings(network, routes, handover));
        return handover;

        void MoveRates(Func<PathSource, double> to)
        {
            AddRates(HandoverStageKind.LowerRates, source => (source.Interim, Math.Min(source.Interim, to(source))));
            AddRates(HandoverStageKind.RaiseRates, source => (Math.Min(source.Interim, to(source)), to(source)));
            foreach (var source in sources.Where(source => Differ((source.Interim, to(source)))))
                source.Interim = to(source);
        }

        void AddRounds(int first, int end)
        {
            foreach (var round in Enumerable.Range(first, end - first))
            {
                AddAirtime(HandoverStageKind.ReleaseAirtime, link => (link.AtStartOf(round), link.Round(round).Kept));
                AddAirtime(HandoverStageKind.TakeAirtime, link => (link.Round(round).Kept, link.Round(round).Taken));
            }
        }

        void AddRates(HandoverStageKind kind, Func<PathSource, (double From, double To)> step) => Add(new()
        {
            Kind = kind,
            Rates = { sources.Where(one => Differ(step(one))).Select(one => one.Limit(step(one).To)) },
        });

        void AddAirtime(HandoverStageKind kind, Func<LinkChange, (LinkAirtime From, LinkAirtime To)> step) => Add(new()
        {
            Kind = kind,
            Airtime =
            {
                links.All.Where(link => !step(link).From.SameAs(step(link).To))
                    .Select(link => step(link).To.ToAction(link.Node, link.Id)),
            },
        });

        void Add(HandoverStage stage)
        {
            if (stage.Rates.Count + stage.Airtime.Count + stage.NextHops.Count > 0)
                handover.Stages.Add(stage);
        }
    }

    private static bool Differ((double From, double To) rate) =>
        Math.Abs(rate.From - rate.To) > SameRate * Math.Min(rate.From, rate.To);

    private static Problem ProblemOf(Plan plan) => plan.Problem == Problem.Unspecified ? Problem.Plan : plan.Problem;

    private static string Name(Problem problem) => problem.ToString().ToLowerInvariant();

    private static IEnumerable<string> Warnings(Network network, RouteChanges routes, Handover handover)
    {
        var minimums = network.Flows.ToDictionary(flow => flow.Id, flow => flow.MinRate);
        var running = routes.Sources.GroupBy(source => source.Flow)
            .Where(flow => flow.Any(source => source.OldLinks.Length > 0 && source.Before > 0)
                && flow.Any(source => source.Now > 0))
            .Select(flow => (Id: flow.Key, Rate: Math.Min(flow.Sum(one => one.Kept), flow.Sum(one => one.Late))))
            .ToList();
        if (running.Where(flow => flow.Rate == 0).Select(flow => flow.Id).ToList() is [_, ..] paused)
            yield return $"The handover pauses {Wording.Some("flow", paused)}.";
        if (running.Where(flow => flow.Rate > 0 && flow.Rate < minimums[flow.Id] * (1 - MinimumSlack))
            .Select(flow => flow.Id).ToList() is [_, ..] slowed)
        {
            yield return $"The handover takes {Wording.Some("flow", slowed)} below the minimum rate for a while.";
        }

        var unnamed = handover.Stages.Sum(stage =>
            stage.Rates.Count(one => one.Node.Length == 0) + stage.Airtime.Count(one => one.Node.Length == 0));
        if (unnamed > 0)
        {
            yield return $"No node is named for {Wording.Count(unnamed, "action")} on links that are gone: " +
                "each is for the node where its link or path began.";
        }

        if (routes.Untraced.Count > 0)
        {
            yield return $"The old next hops of {Wording.Some("flow", routes.Untraced)} are not removed: " +
                "the last link is gone, and with it the record of the destination.";
        }
    }
}

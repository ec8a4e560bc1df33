using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>The best plans and bounds of all parts, read as one plan for the network.</summary>
internal sealed class WholePlan(Network network, SolveSettings settings, Installer[] parts)
{
    private readonly Goal _goal = Goal.For(network, [.. parts.SelectMany(part => part.Part.Claims)]);

    private double Bound =>
        network.MaxMin ? parts.Min(part => part.Standing.Bound) : parts.Sum(part => part.Standing.Bound);

    /// <summary>Brings every part's plan in line with the options, or says why that cannot be done.</summary>
    public void Install()
    {
        Lockstep.ForEach(parts.Length, part => parts[part].Update());
        if (parts.Any(part => part.Best is null))
            throw NotInstallable();
    }

    /// <summary>
    /// The gap before single paths and whole slots take their toll, which no further search would win back.
    /// </summary>
    public double SearchGap() =>
        parts.Length == 0 ? 0 : _goal.Gap([.. parts.SelectMany(part => part.Standing.Best.Traffic.Rates)], Bound);

    public SolveProgress Progress(string phase)
    {
        if (parts.Length == 0)
            return new(phase, 0, 0, 0);
        if (parts.Any(part => part.Best is null))
            return new(phase, Bound: Bound);
        double[] rates = [.. parts.SelectMany(part => part.Best!.Traffic.Rates)];
        var objective = _goal.Value(rates);

        // Floors are met only to a tolerance, which can lift a plan a hair over the bound. A higher bound is still one.
        var bound = Math.Max(objective, Bound);
        return new(phase, objective, bound, _goal.Gap(rates, bound));
    }

    public Solution Solution()
    {
        var paths = new IReadOnlyList<RoutedPath>[network.Flows.Length];
        Array.Fill(paths, []);
        var prices = new double[network.Links.Length];
        var schedule = new List<Transmission>();
        foreach (var part in parts)
        {
            var (links, traffic) = (part.Part.NetworkLinks, part.Best!.Traffic);
            foreach (var (flow, routes) in part.Part.NetworkFlows.Zip(traffic.Paths))
            {
                paths[flow] = [.. routes.Where(path => path.Rate > 0)
                    .Select(path => path with { Links = Array.ConvertAll(path.Links, link => links[link]) })];
            }

            for (var link = 0; link < links.Length; link++)
                prices[links[link]] = traffic.Loads[link] > 0 ? part.Standing.Prices.OfLink[link] : 0;
            schedule.AddRange(part.Best.Pieces
                .Where(piece => piece.End > piece.Start && traffic.Loads[piece.Mode.Link] > 0)
                .Select(piece =>
                    new Transmission(links[piece.Mode.Link], piece.Mode.Channel, piece.Start, OnBorder(piece.End))));
        }

        var (_, objective, bound, gap) = Progress("");
        return new()
        {
            Paths = paths,
            Objective = objective!.Value,
            Bound = bound,
            Gap = gap,
            Schedule = schedule,
            LinkPrices = prices,
            Warnings = Starved(),
        };
    }

    private string[] Starved()
    {
        List<string> ids =
        [
            .. from part in parts
               where part.Standing.Goal.HasFloors
               from flow in part.Part.Claims.Zip(part.Best!.Traffic.Rates, part.Part.NetworkFlows)
               where flow.First is { Alpha: > 0, Floor: 0 } && flow.Second < 1e-6 * flow.First.Ceiling
               select network.Flows[flow.Third].Id,
        ];
        return ids.Count == 0
            ? []
            : [$"Other flows' minimum rates leave almost nothing for {Wording.Some("flow", ids)}."];
    }

    private double OnBorder(double time) =>
        settings.FrameSlots > 0 ? Math.Round(time * settings.FrameSlots) / settings.FrameSlots : time;

    private Exception NotInstallable()
    {
        if (settings.FrameSlots == 0)
            return new UndecidedException("The minimum rates can be met, but no way was found with one path a flow.");

        // With minimum rates, a frame that suits one part may not suit another, so go round until all agree.
        int? slots = settings.FrameSlots + 1;
        for (int? agreed = null; slots != agreed;)
        {
            agreed = slots;
            foreach (var part in parts)
                slots = slots is { } least ? part.SlotsThatWork(least) : null;
            if (slots is null)
                return new UndecidedException("The minimum rates can be met, but no way was found with these options.");
        }

        return new InvalidInputException(
            "options.frameSlots",
            $"no frame of {Wording.Count(settings.FrameSlots, "slot")} was found that gives every flow " +
            $"{(_goal.HasFloors ? "something, and its minimum" : "something")}; {slots} slots do");
    }
}

using Mesh.Model;
using Mesh.Numerics;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>The best plans and bounds of all parts, read as one plan for the network.</summary>
internal sealed class WholePlan(Network network, SolveSettings settings, SolveControl control, Installer[] parts)
{
    private readonly Objective _objective = Objective.For(network, [.. parts.SelectMany(part => part.Part.Utilities)]);

    private double[] Rates => [.. parts.SelectMany(part => part.Best!.Traffic.Rates)];

    /// <summary>The objective of a network, or a bound on it, from those of its parts.</summary>
    public static double Total(Network network, IEnumerable<double> ofParts) =>
        network.MaxMin ? ofParts.DefaultIfEmpty().Min() : ofParts.Sum();

    /// <summary>Brings every part's plan in line with the options, or says why that cannot be done.</summary>
    public void Install()
    {
        Parallelism.ForEach(parts.Length, part => parts[part].Update());
        if (parts.Any(part => part.Best is null))
            throw NotInstallable();
    }

    /// <summary>The gap before single paths and whole slots take their toll, which no search would win back.</summary>
    public double SearchGap() =>
        _objective.Gap([.. parts.SelectMany(part => part.Incumbent.Best.Traffic.Rates)], Total(parts.Select(Target)));

    public double SearchGap(int part) =>
        parts[part].Incumbent.Objective.Gap(parts[part].Incumbent.Best.Traffic.Rates, Target(parts[part]));

    public SolveProgress Progress(string phase) => parts.Any(part => part.Best is null)
        ? new(phase, Bound: Total(parts.Select(part => part.Incumbent.Proven)))
        : Progress(phase, parts.Select(part => part.Incumbent.Tightest));

    public ScheduledSolution Solution()
    {
        (_objective as AlphaFairness)?.RequireInRange(Rates);
        var paths = Model.Solution.NoPaths(network);
        var schedule = new List<Transmission>();
        foreach (var part in parts)
        {
            var (links, traffic) = (part.Part.NetworkLinks, part.Best!.Traffic);
            foreach (var (flow, routes) in part.Part.NetworkFlows.Zip(traffic.Paths))
                paths[flow.Value] = [.. routes.Where(path => path.Rate > 0).Select(path => path.In(links))];
            schedule.AddRange(part.Best.Pieces
                .Where(piece => piece.End > piece.Start && traffic.Loads[piece.Mode.Link] > 0)
                .Select(piece => Write(part.Part, piece)));
        }

        var proof = new WholeProof(network, parts, bounds => Progress("", bounds).Gap!.Value, settings.Gap);
        var (_, value, bound, gap) = Progress("", proof.Bounds);
        var (certificate, prices) = proof.Write(_objective.Scale(Rates));
        return new(paths, value!.Value, schedule, prices)
        {
            Bound = bound,
            Gap = gap,
            Proof = certificate,
            Warnings = [.. Warnings()],
        };
    }

    private Transmission Write(Part part, Piece piece)
    {
        var (link, channel) = (part.NetworkLinks[piece.Mode.Link], piece.Mode.Channel);
        return new(link, channel, InFrame(piece.Start), InFrame(piece.End))
        {
            Rate = part.IsSummed ? part.Physics.RateOf(piece.Mode) : 0,
        };
    }

    private IEnumerable<string> Warnings()
    {
        if (parts.Select(part => part.Part.Modes.ChannelsPerLink).Append(network.Channels).Min() is var channels
            && channels < network.Channels)
        {
            yield return $"In a network this large, each link chooses among its {channels} fastest channels.";
        }
    }

    private SolveProgress Progress(string phase, IEnumerable<PricedBound> proofs)
    {
        var bound = Total(parts.Zip(
            proofs, (part, proof) => part.Incumbent.BoundFor(part.Best!, part.Best!.Value, proof.Value)));
        return new(phase, Total(parts.Select(part => part.Best!.Value)), bound, _objective.Gap(Rates, bound));
    }

    /// <summary>The bound that the search works toward.</summary>
    private double Target(Installer part) =>
        settings.Certificate ? part.Incumbent.Checkable.Value : part.Incumbent.Bound;

    private double Total(IEnumerable<double> ofParts) => Total(network, ofParts);

    /// <summary>The search's time runs through the data slots only.</summary>
    private double InFrame(double time) => settings.FrameSlots > 0
        ? (settings.ReservedSlots + Math.Round(time * settings.DataSlots)) / settings.FrameSlots
        : time;

    private UndecidedException Undecided(string options) =>
        new($"The minimum rates can be met, but no way was found with {options}.", control.ShouldStop());

    private Exception NotInstallable()
    {
        if (settings.FrameSlots == 0)
            return Undecided("one path a flow");

        // With minimum rates, a frame that suits one part may not suit another, so go round until all agree.
        int? slots = settings.DataSlots + 1;
        for (int? agreed = null; slots != agreed;)
        {
            agreed = slots;
            foreach (var part in parts)
                slots = slots is { } least ? part.SlotsThatWork(least) : null;
            if (slots is null)
                return Undecided("these options");
        }

        var reserved = settings.ReservedSlots > 0 ? $", {settings.ReservedSlots:N0} of them reserved," : "";
        return new InvalidInputException(
            "options.frameSlots",
            $"no frame of {Wording.Count(settings.FrameSlots, "slot")}{reserved} was found that gives every flow " +
            $"{(_objective.HasMinRates ? "something, and its minimum" : "something")}; " +
            $"{slots + settings.ReservedSlots} slots do");
    }
}

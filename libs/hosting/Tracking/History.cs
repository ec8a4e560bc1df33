using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The plan of an update, and the network that it is for.</summary>
internal sealed record SentPlan(Plan Plan, Network Network, long Number);

/// <summary>What a stream's next plan may build on. It does not grow with the stream.</summary>
internal sealed record History
{
    private readonly bool _keepsReach;

    /// <param name="first">What <paramref name="sent"/> came from; null when another worker made it.</param>
    /// <param name="keepsReach">Whether plans are mended, which is faster beside the reach of the last solve.</param>
    public History(SentPlan sent, Answer? first, bool keepsReach)
    {
        (Sent, Posed, _keepsReach) = (sent, first?.Posed, keepsReach);
        Installed = sent.Plan.Status == PlanStatus.Infeasible ? null : sent.Plan;
        Solved = first is { Solution: not (null or InfeasibleSolution) and var solution }
            ? (solution, first.Network, keepsReach ? first.Posed.Reach : null)
            : null;
    }

    public SentPlan Sent { get; }

    /// <summary>What that plan answered; null after a resume, when it is only the caller's word.</summary>
    public Posed? Posed { get; }

    /// <summary>The last plan that could be installed: an infeasible one has no routes to keep.</summary>
    public Plan? Installed { get; private init; }

    /// <summary>The last solve of the whole network that found a plan.</summary>
    private (Solution Solution, Network Network, Reach? Reach)? Solved { get; init; }

    public WarmStart? WarmStartFor(Surroundings now) => Solved is var (solution, before, reach)
        ? WarmStart.Of(solution, before, now.Network) with
        {
            Undisturbed = reach is null ? null : now.UndisturbedSince(new(before, reach)),
        }
        : null;

    /// <summary>Adds to the installed plan what is known of it, if this worker has had it checked.</summary>
    public ScheduledSolution Vouch(ScheduledSolution installed, Surroundings now) =>
        Posed is not null && ReferenceEquals(Installed, Sent.Plan)
            ? new CheckedSolution(installed.Paths, installed.Schedule, now.UndisturbedSince(Posed.Surroundings))
            : installed;

    public History After(Answer answer, long number)
    {
        var next = new History(new(answer.Plan, answer.Network, number), answer, _keepsReach);
        return next with { Installed = next.Installed ?? Installed, Solved = next.Solved ?? Solved };
    }
}

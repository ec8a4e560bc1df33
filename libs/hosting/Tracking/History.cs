using Mesh.Model;
using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>The plan of an update, and the network that it is for.</summary>
internal sealed record SentPlan(Plan Plan, Network Network, long Number);

/// <summary>What a stream's next plan may build on. It does not grow with the stream.</summary>
internal sealed record History
{
    /// <param name="first">What <paramref name="sent"/> came from; null when another worker made it.</param>
    public History(SentPlan sent, Answer? first)
    {
        (Sent, Posed) = (sent, first?.Posed);
        Installed = sent.Plan.Status == PlanStatus.Infeasible ? null : sent.Plan;
        Solved = first is { Solution: not (null or InfeasibleSolution) and var solution }
            ? (solution, first.Network)
            : null;
    }

    public SentPlan Sent { get; }

    /// <summary>What that plan answered; null after a resume, when it is only the caller's word.</summary>
    public Posed? Posed { get; }

    /// <summary>The last plan that could be installed: an infeasible one has no routes to keep.</summary>
    public Plan? Installed { get; private init; }

    /// <summary>The last solve of the whole network that found a plan.</summary>
    private (Solution Solution, Network Network)? Solved { get; init; }

    public WarmStart? WarmStartFor(Network network) =>
        Solved is var (solution, before) ? WarmStart.Of(solution, before, network) : null;

    public History After(Answer answer, long number)
    {
        var next = new History(new(answer.Plan, answer.Network, number), answer);
        return next with { Installed = next.Installed ?? Installed, Solved = next.Solved ?? Solved };
    }
}

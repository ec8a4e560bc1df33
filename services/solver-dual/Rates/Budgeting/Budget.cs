using Mesh.Model;

namespace Mesh.SolverDual.Rates;

internal enum BudgetKind
{
    /// <summary>The air at a node on one channel: spent by its own links and by all that reach it.</summary>
    Air,

    /// <summary>The time of a node's radios: spent by its own links.</summary>
    Radios,

    /// <summary>The time of a wired link.</summary>
    Wire,

    /// <summary>The time that two links share because they were measured to conflict.</summary>
    Conflict,

    /// <summary>802.11: the air of one link, spent by what its sender defers to and what spoils its frames.</summary>
    Contention,
}

/// <summary>Time that some links must share: one row of the problem.</summary>
/// <param name="Owner">A node for air and radios, else a link.</param>
/// <param name="Detail">The channel of air, or the second link of a conflict.</param>
internal readonly record struct Budget(BudgetKind Kind, int Owner, int Detail = 0)
{
    /// <summary>The same budget by the indices of a changed network. One that is gone matches nothing there.</summary>
    public Budget After(WarmStart warmStart) => Kind switch
    {
        BudgetKind.Air or BudgetKind.Radios => this with { Owner = warmStart.Nodes[Owner] },
        BudgetKind.Wire => this with { Owner = warmStart.Links[Owner] },
        _ => new(Kind, warmStart.Links[Owner], warmStart.Links[Detail]),
    };
}

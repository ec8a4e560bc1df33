using Mesh.V1;

namespace Mesh.Hosting;

/// <summary>A proposal in a race, and what is known of it so far.</summary>
internal sealed class Runner(Proposal proposal, int number)
{
    public Proposal Proposal => proposal;

    /// <summary>Its place among the proposals.</summary>
    public int Number => number;

    /// <summary>As in <see cref="FindingOrder.Tier"/>; null until its flows are counted.</summary>
    public int? Tier { get; set; }

    /// <summary>It is proven to have no more <see cref="FindingOrder.Merit"/> than this.</summary>
    public double Hope { get; set; } = proposal.Hope;

    /// <summary>Whether the method has given all the quick bounds that it has.</summary>
    public bool IsBounded { get; set; }

    public Fate Fate { get; set; }

    /// <summary>Whether its own plan is proven within the gap, or proven not to exist.</summary>
    public bool IsCertain { get; set; }

    /// <summary>Another that takes down the same links, as a leaf and its link do, and so needs no solve.</summary>
    public Runner? Twin { get; set; }

    /// <summary>Set once it is listed.</summary>
    public Finding? Finding { get; set; }

    /// <summary>What is known of it holds for its twin too.</summary>
    public void InformTwin()
    {
        if (Twin is not null)
            (Twin.Tier, Twin.Hope, Twin.Fate, Twin.IsCertain) = (Tier, Hope, Fate, IsCertain);
    }
}

/// <summary>As in <see cref="CandidateCounts"/>.</summary>
internal enum Fate
{
    NotTried,
    RuledOut,
    Solved,
    Undecided,
}

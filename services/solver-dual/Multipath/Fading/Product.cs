namespace Mesh.SolverDual.Multipath;

/// <summary>
/// A link's Mbit/s: gain · q[path] · Π (1 − loss[s] · Q[s]), where q is the probability of sending on a path and Q[s]
/// its sum over the paths of source s. This equals the paper's sum (3) over all subsets of interferers. A path's own
/// source has no loss, so the product is linear in each q.
/// </summary>
/// <param name="Gain">All that the sources cannot change: capacity, noise and relays.</param>
/// <param name="Path">The path that the link begins, or <see cref="Relayed"/>, which leaves out the factor q.</param>
/// <param name="Losses">For each source, the chance that its transmission spoils a packet.</param>
internal sealed record Product(double Gain, int Path, double[] Losses)
{
    public const int Relayed = -1;

    public double At(double[] q, double[] sending) => (Path == Relayed ? Gain : Gain * q[Path]) * Survival(sending);

    /// <summary>Adds a multiple of the gradient by q.</summary>
    public void AddGradient(double[] q, double[] sending, int[] sourceOf, double factor, Span<double> gradient)
    {
        // Products from both ends need no division, which a factor of 0 would break.
        Span<double> slopes = stackalloc double[Losses.Length];
        double before = 1, after = factor * Gain * (Path == Relayed ? 1 : q[Path]);
        for (var source = 0; source < Losses.Length; source++)
        {
            slopes[source] = -Losses[source] * before;
            before *= 1 - Losses[source] * sending[source];
        }

        for (var source = Losses.Length - 1; source >= 0; source--)
        {
            slopes[source] *= after;
            after *= 1 - Losses[source] * sending[source];
        }

        for (var path = 0; path < q.Length; path++)
            gradient[path] += slopes[sourceOf[path]];
        if (Path != Relayed)
            gradient[Path] += factor * Gain * before;
    }

    private double Survival(double[] sending)
    {
        var survival = 1.0;
        for (var source = 0; source < Losses.Length; source++)
            survival *= Math.Max(0, 1 - Losses[source] * sending[source]);
        return survival;
    }
}

/// <summary>A constraint: some products add up to no more than a limit, plus another product if there is one.</summary>
internal sealed record Constraint(Product[] Used, Product? Available, double Limit)
{
    /// <summary>Above 0 where the constraint is broken.</summary>
    public double Excess(double[] q, double[] sending)
    {
        var excess = -Limit - (Available?.At(q, sending) ?? 0);
        foreach (var product in Used)
            excess += product.At(q, sending);
        return excess;
    }
}

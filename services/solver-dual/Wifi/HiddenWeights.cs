namespace Mesh.SolverDual.Wifi;

/// <summary>How many times over a hidden sender's airtime counts in its victim's budget.</summary>
/// <param name="Drowning">For one that alone pushes the victim's frames below their threshold.</param>
/// <param name="Distracting">
/// For one that only keeps the receiver busy, so that it harms only if it starts first.
/// </param>
internal readonly record struct HiddenWeights(int Drowning, int Distracting)
{
    /// <summary>With these, a plan is delivered without any tuning.</summary>
    public static HiddenWeights Safe => new(4, 4);

    /// <summary>No design is tuned under less.</summary>
    public static HiddenWeights Least => new(2, 1);
}

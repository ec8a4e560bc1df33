namespace Mesh.Model;

/// <summary>Input that its sender must mend. The message has one line a fault, and is fit to show as it is.</summary>
public sealed class InvalidInputException(IReadOnlyList<Fault> faults) : Exception(string.Join('\n', faults))
{
    public InvalidInputException(string field, string description)
        : this([new Fault(field, description)])
    {
    }

    public IReadOnlyList<Fault> Faults { get; } = faults;

    /// <summary>Whether the input is too large, rather than wrong.</summary>
    public bool PastLimit { get; init; }

    /// <summary>The same faults, as seen from a message that holds the input in a field.</summary>
    public InvalidInputException Within(string field) =>
        new([.. Faults.Select(fault => fault with { Field = $"{field}.{fault.Field}" })]) { PastLimit = PastLimit };
}

/// <param name="Field">Where, as in the JSON form: <c>links[3].capacityMbps</c>.</param>
/// <param name="Description">What is wrong, naming the id of the node, link or flow.</param>
public sealed record Fault(string Field, string Description)
{
    public override string ToString() => $"{Field}: {Description}";
}

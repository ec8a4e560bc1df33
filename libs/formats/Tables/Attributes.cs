namespace Mesh.Formats;

/// <summary>The named values of one node or edge of a graph file. Numbers in them have a decimal point.</summary>
/// <param name="Where">What a message calls its place in the file: "line 7".</param>
internal sealed record Attributes(string Where, List<(string Name, string Value)> Values)
{
    public string? this[string name] =>
        Values.Find(one => one.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value;

    /// <summary>Takes out every value of these names, and gives that of the first name that has one.</summary>
    public string? Take(params string[] names)
    {
        var value = names.Select(name => this[name]).FirstOrDefault(found => found is not null);
        Values.RemoveAll(one => names.Contains(one.Name, StringComparer.OrdinalIgnoreCase));
        return value;
    }

    /// <summary>Puts a value ahead of any other that means the same.</summary>
    public Attributes Put(string name, string? value)
    {
        if (value is not null)
            Values.Insert(0, (name, value));
        return this;
    }
}

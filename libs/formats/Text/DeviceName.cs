using System.Text.RegularExpressions;

namespace Mesh.Formats;

/// <summary>The names of network devices that Linux takes and that mean nothing to a shell.</summary>
internal static partial class DeviceName
{
    public const string Rule = "1 to 15 letters, digits, \"_\", \".\" or \"-\", and start with none of the last two";

    public static bool IsValid(string name) => Pattern().IsMatch(name);

    [GeneratedRegex(@"\A[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}\z")]
    private static partial Regex Pattern();
}

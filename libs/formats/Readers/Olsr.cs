using System.Globalization;

namespace Mesh.Formats;

/// <summary>What OLSR's two formats share.</summary>
internal static class Olsr
{
    private const double BrokenCost = 1 << 22;

    public static bool IsBroken(string? cost) => "INFINITE".Equals(cost, StringComparison.OrdinalIgnoreCase)
        || (double.TryParse(cost, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && value >= BrokenCost);

    public static bool IsDefaultRoute(string prefix) => prefix is "0.0.0.0/0" or "0.0.0.0/0.0.0.0" or "::/0";
}

using Google.Protobuf.WellKnownTypes;

namespace Mesh.Cli;

/// <summary>Numbers as people read them.</summary>
internal static class Figures
{
    /// <summary>Three significant digits, and every digit before the point.</summary>
    public static string Short(double value) => Math.Abs(value) is >= 100 and < 1e12 ? $"{value:N0}" : $"{value:g3}";

    /// <summary>Rounded up, since a proof must not look better than it is.</summary>
    public static string Gap(double share) =>
        share <= 0 ? "0%" : share < 1e-6 ? "under 0.0001%"
        : share < 1e-3 ? $"{Math.Ceiling(share * 1e6) / 1e4:0.####}%"
        : $"{Math.Ceiling(share * 1e4) / 1e2:#,0.##}%";

    /// <summary>
    /// What all rates gain from 10% more of something. An elasticity above 1 comes from minimum rates that crowd others
    /// out, and falls as soon as there is room.
    /// </summary>
    public static string Gain(double elasticity) =>
        elasticity > 1.01 ? $"up to +{10 * elasticity:N0}%" : $"+{100 * (Math.Pow(1.1, elasticity) - 1):g2}%";

    /// <summary>A share by which something changes, with its sign, to a tenth of a percent.</summary>
    public static string Change(double share, MidpointRounding rounding = MidpointRounding.AwayFromZero) =>
        // Rounding twice keeps the noise of arithmetic from moving a bound by a whole step.
        $"{Math.Round(Math.Round(100 * share, 8), 1, rounding):+#,0.0;-#,0.0;0.0}%";

    public static string Seconds(Duration? time) => $"{time?.ToTimeSpan().TotalSeconds:0.00} s";
}

using Mesh.V1;

namespace Mesh.Interference;

/// <summary>How a plan divides its frame, and what messages call a time in it. Slots count from 0.</summary>
/// <param name="Slots">0 when windows may fall anywhere.</param>
/// <param name="Reserved">How many slots, from the first on, no radio link may send in.</param>
internal readonly record struct FrameLayout(int Slots, int Reserved)
{
    /// <summary>The share of the frame in which radio links may send.</summary>
    public double DataShare => Reserved > 0 ? 1 - (double)Reserved / Slots : 1;

    public bool IsOnBorders(Window window) =>
        Slots <= 0 || IsWhole(window.Start * Slots) && IsWhole(window.End * Slots);

    public bool IsReserved(double time) => Slots > 0 && SlotAt(time) < Reserved;

    /// <summary>"at time 0.25", or "in slot 2, at time 0.25".</summary>
    public string Name(double time) => Slots > 0 ? $"in slot {SlotAt(time)}, at time {time:G9}" : $"at time {time:G9}";

    /// <summary>"from 0.25 to 0.5", with the slots that it touches if there are any: "(slots 2 to 3)".</summary>
    public string Name(Window window)
    {
        var shares = $"from {window.Start:G9} to {window.End:G9}";
        if (!(Slots > 0 && window.Start >= 0 && window.Start <= window.End && double.IsFinite(window.End)))
            return shares;
        var first = SlotAt(window.Start);
        var last = Math.Ceiling(window.End * Slots - Tolerance.Relative) - 1;
        return last > first ? $"{shares} (slots {first} to {last})" : $"{shares} (slot {first})";
    }

    private static bool IsWhole(double slot) => Math.Abs(slot - Math.Round(slot)) <= Tolerance.Relative;

    private double SlotAt(double time) => Math.Floor(time * Slots + Tolerance.Relative);
}

using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>What follows from the signal strengths that a file gives for 802.11 links.</summary>
internal static class Signals
{
    /// <summary>Only received powers count, so any sending power will do.</summary>
    private const double SentDbm = 20, SentWatts = 0.1;

    /// <summary>
    /// The weakest signal, in dBm, at which 802.11a must work at each bit rate. Real radios do about 10 dB better,
    /// which is granted to the lowest rate alone.
    /// </summary>
    private static readonly (double Dbm, double Mbps)[] Sensitivities =
        [(-65, 54), (-66, 48), (-70, 36), (-74, 24), (-77, 18), (-79, 12), (-81, 9), (-92, 6)];

    /// <summary>
    /// Adds path losses to the scenario, and slows the weak links that have no capacity of their own.
    /// </summary>
    public static List<ListedLink> Apply(List<ListedLink> links, Scenario scenario, ImportNotes notes)
    {
        var measured = links.FindAll(IsMeasured);
        if (measured.Count == 0)
            return links;
        scenario.Radio = new() { TxPowerWatts = SentWatts };
        scenario.Interference.PathLosses.AddRange(measured.GroupBy(link => (link.Source, link.Target)).Select(same =>
            new PathLoss
            {
                Source = same.Key.Source,
                Target = same.Key.Target,
                LossDb = SentDbm - same.Max(link => link.SignalDbm!.Value),
            }));
        if (measured.Count(link => link.CapacityMbps is null) is > 0 and var slowed)
        {
            notes.General.Add(
                $"Scaled {Wording.Count(slowed, "link")} by the share of 54 Mbit/s that 802.11a reaches at its " +
                "signal. A capacity in the file overrides that.");
        }

        return links.ConvertAll(link => IsMeasured(link) && link.CapacityMbps is null ? Slowed(link) : link);
    }

    private static bool IsMeasured(ListedLink link) => link is { SignalDbm: not null, Wired: false, Absence: null };

    private static ListedLink Slowed(ListedLink link)
    {
        var share = Array.Find(Sensitivities, rate => link.SignalDbm >= rate.Dbm).Mbps / Sensitivities[0].Mbps;
        return link with { Delivery = share * (link.Delivery ?? 1), ReverseDelivery = share * link.ReverseDelivery };
    }
}

namespace Mesh.Scheduler.Planning;

/// <summary>A number for each link on each channel: its share of the frame there.</summary>
internal sealed class Airtime(Part part)
{
    private readonly double[] _shares = new double[part.LinkCount * part.Channels];

    public ref double this[int link, int channel] => ref _shares[link * part.Channels + channel];

    /// <summary>Carries each load with the same time on every channel that its link has a mode on.</summary>
    public static Airtime Of(Part part, double[] loads)
    {
        var airtime = new Airtime(part);
        for (var link = 0; link < loads.Length; link++)
        {
            foreach (var mode in loads[link] > 0 && !part.Wired[link] ? part.Modes[link] : [])
                airtime[link, mode.Channel] = 1;
        }

        airtime.ScaleTo(loads);
        return airtime;
    }

    /// <summary>Gives each link just the time that its load needs, split over the channels as it is now.</summary>
    public void ScaleTo(double[] loads)
    {
        for (var link = 0; link < loads.Length; link++)
        {
            double carried = 0;
            for (var channel = 0; channel < part.Channels; channel++)
                carried += this[link, channel] > 0 ? this[link, channel] * part.CapacityOn(link, channel) : 0;
            for (var channel = 0; carried > 0 && channel < part.Channels; channel++)
                this[link, channel] *= loads[link] / carried;
        }
    }
}

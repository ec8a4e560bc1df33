namespace Mesh.Scheduler.Planning;

/// <summary>Some links, whose time on a run of channels adds up to at most so many frames in every schedule.</summary>
internal sealed class AirtimeBudget(int[] links, int firstChannel, int lastChannel, int frames)
{
    public int[] Links => links;

    public int FirstChannel => firstChannel;

    public int LastChannel => lastChannel;

    public int Frames => frames;

    /// <summary>For how many rounds in a row it has had time to spare.</summary>
    public int IdleRounds { get; set; }

    public double Used(Airtime airtime)
    {
        double used = 0;
        foreach (var link in links)
        {
            for (var channel = firstChannel; channel <= lastChannel; channel++)
                used += airtime[link, channel];
        }

        return used;
    }
}

/// <summary>A budget, and the price of one frame of it.</summary>
internal readonly record struct Charge(AirtimeBudget Budget, double Price);

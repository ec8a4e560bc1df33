using System.Diagnostics;

namespace Mesh.Bench;

/// <summary>When one run of a solver reached which value. Its clock starts as it is made.</summary>
internal sealed class Timeline
{
    private const int Runs = 9;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(2);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly List<(double Milliseconds, double Value)> _gains = [];

    /// <summary>The time at which the last value was noted.</summary>
    public double Milliseconds { get; private set; }

    public double Best => _gains is [.., var last] ? last.Value : double.NegativeInfinity;

    /// <summary>Runs until the compiler has had time to optimise, and then gives the runs that count.</summary>
    public static Timeline[] OfWarmRuns(Action<Timeline> run)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp;)
            run(new());
        var timelines = new Timeline[Runs];
        for (var index = 0; index < Runs; index++)
            run(timelines[index] = new());
        return timelines;
    }

    /// <summary>The median time of a warm call, and its answer.</summary>
    public static async Task<(double Milliseconds, T Answer)> OfWarmCallsAsync<T>(Func<Task<T>> call)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp;)
            await call();
        var times = new Sample();
        var answer = await times.TimeAsync(call);
        for (var run = 1; run < Runs; run++)
            await times.TimeAsync(call);
        return (times.Median, answer);
    }

    /// <summary>The median time to a value. A run that never reached it counts in full.</summary>
    public static double MedianTo(double value, IEnumerable<Timeline> runs)
    {
        var times = new Sample();
        foreach (var run in runs)
            times.Add(run.Best >= value ? run._gains.Find(gain => gain.Value >= value).Milliseconds : run.Milliseconds);
        return times.Median;
    }

    /// <summary>Judging an answer is no part of the solver's work, so the clock stands still for it.</summary>
    public void Note(Func<double> judge)
    {
        _clock.Stop();
        Milliseconds = _clock.Elapsed.TotalMilliseconds;
        if (judge() is var value && value > Best)
            _gains.Add((Milliseconds, value));
        _clock.Start();
    }
}

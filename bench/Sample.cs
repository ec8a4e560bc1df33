using System.Diagnostics;

namespace Mesh.Bench;

/// <summary>Repeated measurements of one thing.</summary>
internal sealed class Sample
{
    private readonly List<double> _values = [];

    public double Median
    {
        get
        {
            _values.Sort();
            return _values.Count == 0
                ? double.NaN
                : (_values[(_values.Count - 1) / 2] + _values[_values.Count / 2]) / 2;
        }
    }

    /// <summary>Repeats a call for two seconds, in which the runtime compiles its optimised code.</summary>
    public static async Task WarmAsync(Func<Task> call)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 2;)
            await call();
    }

    /// <summary>The least value that this share of the values do not exceed.</summary>
    public double Percentile(double share) => _values.Order().ElementAt((int)Math.Ceiling(share * _values.Count) - 1);

    public void Add(double value) => _values.Add(value);

    /// <summary>Adds the milliseconds that a call takes, as its caller sees them.</summary>
    public async Task<T> TimeAsync<T>(Func<Task<T>> call)
    {
        var start = Stopwatch.GetTimestamp();
        var result = await call();
        Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        return result;
    }
}

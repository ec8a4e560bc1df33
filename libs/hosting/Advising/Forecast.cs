namespace Mesh.Hosting;

/// <summary>
/// Guesses, from the best bounds so far, what merit it will take to be listed. That says when a bound is low enough for
/// now, and rules nothing out. Safe to use from several threads.
/// </summary>
/// <param name="slack">How far a plan's merit is likely to fall short of its bound.</param>
internal sealed class Forecast(int places, double slack)
{
    private readonly Lock _lock = new();
    private readonly PriorityQueue<double, double> _best = new();

    public void Add(double hope)
    {
        lock (_lock)
        {
            _best.Enqueue(hope, hope);
            if (_best.Count > places)
                _best.Dequeue();
        }
    }

    public bool Doubts(double hope)
    {
        lock (_lock)
            return _best.Count == places && hope < _best.Peek() - slack;
    }
}

using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Runs the parts' searches in parallel but in step, so that no answer depends on which thread is faster.
/// </summary>
internal static class Lockstep
{
    /// <summary>Runs a round of each search that is wanted, and again, until none is or time is up.</summary>
    /// <param name="wanted">Is asked, by index, before each round.</param>
    /// <param name="after">Hears the phase of the first search still running after each round.</param>
    public static void Advance(
        PartSearch[] searches, SolveControl control, Func<int, bool> wanted, Action<string> after)
    {
        var rounds = Array.ConvertAll(searches, search => search.Rounds().GetEnumerator());
        int[] running = [.. Enumerable.Range(0, searches.Length).Where(wanted)];
        while (running.Length > 0 && !control.ShouldStop())
        {
            var phases = Parallelism.Map(
                running, index => !control.ShouldStop() && rounds[index].MoveNext() ? rounds[index].Current : null);
            after(Array.Find(phases, phase => phase is not null) ?? "finish");
            running = [.. running.Where((index, position) => phases[position] is not null && wanted(index))];
        }
    }
}

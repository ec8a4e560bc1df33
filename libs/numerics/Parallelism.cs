using System.Runtime.ExceptionServices;

namespace Mesh.Numerics;

/// <summary>Work on all cores, whose failure is thrown as it is, and whose results keep their order.</summary>
public static class Parallelism
{
    private static readonly ParallelOptions OnAllCores =
        new() { MaxDegreeOfParallelism = Environment.ProcessorCount, TaskScheduler = ComputeThreads.Scheduler };

    public static TResult[] Map<T, TResult>(T[] items, Func<T, TResult> work)
    {
        var results = new TResult[items.Length];
        ForEach(items.Length, index => results[index] = work(items[index]));
        return results;
    }

    public static void Invoke(params Action[] work) => ForEach(work.Length, index => work[index]());

    public static void ForEach(int count, Action<int> work)
    {
        try
        {
            Parallel.For(0, count, OnAllCores, work);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}

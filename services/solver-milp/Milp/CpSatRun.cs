using System.Runtime.ExceptionServices;
using Google.OrTools.Sat;
using Mesh.Model;

namespace Mesh.SolverMilp;

/// <summary>Runs CP-SAT on a model, passing its answers and bounds on as they come.</summary>
internal sealed class CpSatRun(RoutesModel model, IntegerCosts costs, RoutesIncumbent best) : CpSolverSolutionCallback
{
    /// <summary>
    /// One worker, because several race, and the same seed must give the same plan. No presolve: the lower bound has
    /// done its work, and with finely rounded costs that of OR-Tools 9.15 has lost optima that brute force finds.
    /// </summary>
    private const string Parameters =
        "num_workers:1 cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0 catch_sigint_signal:false";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(5);

    /// <summary>Polls to wait for a solver that was told to stop. After them it is left to wind down alone.</summary>
    private const int GracePolls = 20;

    private readonly Lock _gate = new();
    private bool _listening = true;
    private ExceptionDispatchInfo? _failure;
    private volatile bool _stop;

    public static void Solve(
        RoutesModel model, IntegerCosts costs, RoutesIncumbent best, int seed, SolveControl control)
    {
        var run = new CpSatRun(model, costs, best);
        var solving = Task.Factory.StartNew(
            () => run.Search(seed), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var finished = ((IAsyncResult)solving).AsyncWaitHandle;
        WaitHandle.WaitAny([finished, control.TimeUp.WaitHandle, control.Cancelled.WaitHandle]);
        run._stop = true;
        finished.WaitOne(Poll * GracePolls);
        lock (run._gate)
            run._listening = false;
        control.Cancelled.ThrowIfCancellationRequested();
        run._failure?.Throw();
        if (solving.IsCompleted)
            solving.GetAwaiter().GetResult();
    }

    public override void OnSolutionCallback() => Tell(() => best.Offer(model.Read(BooleanValue)));

    private void Search(int seed)
    {
        using var callback = this;
        using var solver = new CpSolver { StringParameters = $"{Parameters} random_seed:{seed & int.MaxValue}" };
        solver.SetBestBoundCallback(bound => Tell(() => best.Raise(costs.BusyTime(bound))));

        // A stop that comes before the search has begun is lost, so it is repeated.
        CpSolverStatus status;
        var stopper = new Timer(_ => StopIfAsked(solver), null, Poll, Poll);
        try
        {
            status = solver.Solve(model.Model, callback);
        }
        finally
        {
            stopper.DisposeAsync().AsTask().Wait();
        }

        if (status is CpSolverStatus.ModelInvalid or CpSolverStatus.Infeasible)
            throw new InvalidOperationException($"CP-SAT calls a model with a known answer {status}.");
        if (status is CpSolverStatus.Optimal)
            Tell(() => best.Raise(costs.BusyTime(solver.BestObjectiveBound)));
    }

    private void StopIfAsked(CpSolver solver)
    {
        if (_stop)
            solver.StopSearch();
    }

    /// <summary>
    /// News after the gap is reached is dropped, so that the answer does not depend on how soon the solver stops.
    /// </summary>
    private void Tell(Action news)
    {
        lock (_gate)
        {
            try
            {
                if (_listening && !best.IsProven)
                    news();
            }
            catch (Exception error)
            {
                // Unwinding through the solver's native frames would end the process.
                _failure ??= ExceptionDispatchInfo.Capture(error);
            }

            if (best.IsProven || _failure is not null)
                _stop = true;
        }
    }
}

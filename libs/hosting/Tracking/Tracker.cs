using Google.Rpc;
using Grpc.Core;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.V1;
using Microsoft.Extensions.Logging;
using Kind = Mesh.V1.Change.KindOneofCase;

namespace Mesh.Hosting;

/// <summary>
/// One <c>Track</c> call after its first plan. It answers every change with an update, a refusal or a failure.
/// </summary>
/// <param name="first">What <paramref name="sent"/> came from; null when another worker made it.</param>
internal sealed class Tracker(
    Pipeline pipeline, Job job, ChangingScenario start, SentPlan sent, Answer? first,
    TrackWriter events, ILogger logger, CancellationToken cancelled)
{
    /// <summary>The ids of the changes that are applied, but that no update has covered yet.</summary>
    private readonly List<string> _unplanned = [];

    private ChangingScenario _scenario = start;
    private History _history = new(sent, first, keepsReach: job is { HoldThreshold: > 0, Method: IMendingMethod });

    private bool _worthRetrying;

    public async Task FollowAsync(Inbox inbox, TimeSpan heartbeat)
    {
        while (await inbox.TakeAsync(heartbeat) is { } changes)
        {
            if (changes.Length > 0 || _worthRetrying)
                await AnswerAsync(changes);
            else
                await events.SendAsync(new() { Heartbeat = new() });
        }
    }

    private async Task AnswerAsync(Change[] changes)
    {
        var changed = _scenario.Copy();
        var (applied, refusals) = await ComputeThreads.Run(() => Apply(changes, changed), cancelled);
        var (answer, error) = applied.Count > 0 || _worthRetrying ? await SolveAsync(changed) : default;

        // The method took the scenario before these changes and refuses it now, so one of them is at fault.
        if (error?.StatusCode == StatusCode.InvalidArgument && _unplanned.Count == 0
            && !(changes is [var only] && ReportsLoss(only)))
        {
            if (changes is [var culprit])
            {
                await events.SendAsync(
                    new() { Refusal = new() { Change = culprit.Id, Message = error.Status.Detail } });
                return;
            }

            await AnswerAsync(changes[..(changes.Length / 2)]);
            await AnswerAsync(changes[(changes.Length / 2)..]);
            return;
        }

        _scenario = changed;
        _unplanned.AddRange(applied);
        _worthRetrying = error is not null
            && (error.StatusCode == StatusCode.Unavailable || RpcErrors.RetryDelay(error) is not null);
        foreach (var refusal in refusals)
            await events.SendAsync(new() { Refusal = refusal });
        if (answer is not null)
            await UpdateAsync(answer);
        else if (error is not null)
            await events.SendAsync(new() { Failure = Describe(error) });
    }

    /// <summary>Such a change is a fact. To refuse it would be to go on planning for a network that is gone.</summary>
    private static bool ReportsLoss(Change change) => change.Batch?.Changes.Any(ReportsLoss)
        ?? change.KindCase is Kind.LinkDown or Kind.NodeDown or Kind.RemoveLink or Kind.RemoveNode or Kind.SetCapacity;

    private static (List<string> Applied, List<Refusal> Refusals) Apply(Change[] changes, ChangingScenario scenario)
    {
        (List<string> applied, List<Refusal> refusals) = ([], []);
        foreach (var change in changes)
        {
            try
            {
                scenario.Apply(change);
                applied.Add(change.Id);
            }
            catch (InvalidInputException invalid)
            {
                refusals.Add(new() { Change = change.Id, Message = invalid.Message });
            }
        }

        return (applied, refusals);
    }

    private async Task<(Answer? Answer, RpcException? Error)> SolveAsync(ChangingScenario scenario)
    {
        try
        {
            var answer = await pipeline.ReplanAsync(
                job, scenario, _history, progress => events.SendAsync(new() { Progress = progress }), cancelled);
            return (answer, null);
        }
        catch (Exception error) when (error is not OperationCanceledException && !cancelled.IsCancellationRequested)
        {
            return (null, RpcErrors.From(error, "Track", logger));
        }
    }

    private Task UpdateAsync(Answer answer)
    {
        var (last, difference) = (_history.Sent, PlanComparison.Between(_history.Sent.Plan, answer.Plan));
        var moves = !difference.Equals(new()) || answer.Handover?.Stages.Count > 0;
        var update = new PlanUpdate
        {
            Changes = { _unplanned },
            Plan = answer.Plan,
            Difference = difference,
            Handover = answer.Handover,
            PlanNumber = last.Number + (moves ? 1 : 0),
            Origin = !answer.IsHeld ? PlanOrigin.Solved : moves ? PlanOrigin.Mended : PlanOrigin.Kept,
        };
        _unplanned.Clear();
        _history = _history.After(answer, update.PlanNumber);
        return events.SendAsync(update, last.Plan);
    }

    private PlanFailure Describe(RpcException error) => new()
    {
        Changes = { _unplanned },
        Reason = error.GetRpcStatus()?.GetDetail<ErrorInfo>()?.Reason ?? "INTERNAL",
        Message = error.Status.Detail,
    };
}

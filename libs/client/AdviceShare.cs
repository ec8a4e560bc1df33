using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>
/// The candidates that one replica is asked about. When it is lost they are asked about again, in the time that is
/// left, and the attempt that came furthest is the answer.
/// </summary>
/// <param name="timeLimit">For all attempts together, from the start of the first that a worker began.</param>
/// <param name="closed">Whether the client was disposed, which looks like a lost worker.</param>
internal sealed class AdviceShare(
    AdviseRequest request, Duration timeLimit,
    Func<AdviseRequest, CancellationToken, AsyncServerStreamingCall<AdviseEvent>> start, Retries retries,
    Func<bool> closed)
{
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(1);

    private long? _began;
    private Advice? _furthest;
    private bool _isOutOfTime;

    /// <summary>What ended the last attempt that did not come to its end.</summary>
    public MeshException? Loss { get; private set; }

    private TimeSpan Elapsed => _began is { } began ? Stopwatch.GetElapsedTime(began) : TimeSpan.Zero;

    private double SecondsLeft => timeLimit.Seconds + timeLimit.Nanos / 1e9 - Elapsed.TotalSeconds;

    private string Subject => request.Share is { Count: > 1 } share
        ? $"The call for share {share.Index + 1} of {share.Count} of the candidates"
        : "The call";

    private string Cause => Loss!.Message.TrimEnd('.');

    /// <returns>Null if it was lost for good before it gave any advice.</returns>
    /// <exception cref="MeshException">The request is at fault, or Mesh is.</exception>
    public async Task<Advice?> AskAsync(Action<Progress> progress, Action<Advice> interim, CancellationToken cancelled)
    {
        while (true)
        {
            RpcException error;
            try
            {
                var answer = await AttemptAsync(progress, interim, cancelled).ConfigureAwait(false);
                if (answer.StopReason != StopReason.Shutdown)
                    return Conclude(answer);
                Keep(answer);
                error = new(new(StatusCode.Unavailable, "its worker shut down."));
            }
            catch (RpcException broken)
            {
                error = broken;
            }

            if (!await MayRepeatAsync(error, cancelled).ConfigureAwait(false))
                return _furthest is null ? null : Salvage();
        }
    }

    /// <summary>What stands for the answer of a share that gave none.</summary>
    public Advice Missing() => Unfinished(
        new(), "It had given no advice, so its candidates are missing from the findings and from the counts.");

    /// <summary>Another replica would say the same, or it is a bug, which half an answer must not hide.</summary>
    private static bool IsVerdict(MeshException error) => error
        is { StatusCode: StatusCode.InvalidArgument or StatusCode.Unimplemented }
        or { StatusCode: StatusCode.Unauthenticated or StatusCode.PermissionDenied }
        or { StatusCode: StatusCode.Internal, Reason.Length: > 0 };

    private static (int Tried, int Steps, bool HasRemedy) Extent(Advice advice) => (
        advice.Counts is { } counts ? counts.Total - counts.NotTried : 0, advice.BestSet?.Steps.Count ?? 0,
        advice.Remedy is not null);

    private async Task<Advice> AttemptAsync(
        Action<Progress> progress, Action<Advice> interim, CancellationToken cancelled)
    {
        var started = Stopwatch.GetTimestamp();
        using var call = start(_began is null ? request : WithTimeLeft(), cancelled);
        Advice? answer = null;
        try
        {
            while (await call.ResponseStream.MoveNext(cancelled).ConfigureAwait(false))
            {
                _began ??= started;
                var next = call.ResponseStream.Current;
                if (next.Progress is { } step)
                    progress(step);
                if (next.Interim is { } sofar && Keep(sofar))
                    interim(sofar);
                answer ??= next.Advice;
            }
        }
        catch (RpcException) when (answer is not null)
        {
            // The answer is whole; only the stream's end was lost.
        }

        return answer ?? throw new RpcException(new(StatusCode.Internal, "it ended with no answer."));
    }

    private AdviseRequest WithTimeLeft()
    {
        const double Least = 1e-3;
        var seconds = Math.Max(Least, SecondsLeft);
        var again = new AdviseRequest(request);
        (again.Options ??= new()).TimeLimit = new() { Seconds = (long)seconds, Nanos = (int)(seconds % 1 * 1e9) };
        return again;
    }

    /// <returns>Whether it has come as far as any before it. A new attempt starts from nothing.</returns>
    private bool Keep(Advice advice)
    {
        if (_furthest is not null && Extent(advice).CompareTo(Extent(_furthest)) < 0)
            return false;
        _furthest = advice;
        return true;
    }

    /// <summary>Pauses before it says yes, but not past the time limit.</summary>
    private async Task<bool> MayRepeatAsync(RpcException error, CancellationToken cancelled)
    {
        Loss = retries.Describe(error);
        cancelled.ThrowIfCancellationRequested();
        if (IsVerdict(Loss) || closed())
            throw Loss;
        var left = _began is null ? double.PositiveInfinity : SecondsLeft;
        _isOutOfTime = left <= 0;
        if (_isOutOfTime)
            return false;

        using var timeUp = CancellationTokenSource.CreateLinkedTokenSource(cancelled);
        if (left < LongestTimer.TotalSeconds)
            timeUp.CancelAfter(TimeSpan.FromSeconds(left));
        try
        {
            await retries.PauseOrThrowAsync(error, timeUp.Token).ConfigureAwait(false);
            return true;
        }
        catch (Exception end) when (end is MeshException or OperationCanceledException)
        {
            cancelled.ThrowIfCancellationRequested();
            _isOutOfTime = end is OperationCanceledException;
            return false;
        }
    }

    private Advice Conclude(Advice answer)
    {
        if (Loss is null)
            return answer;
        answer.SolveTime = Elapsed.ToDuration();
        if (answer.StopReason != StopReason.TimeLimit)
            return answer;
        if (Keep(answer))
        {
            answer.Warnings.Add($"{Subject} was lost ({Cause}), and began again with the time that was left.");
            return answer;
        }

        _isOutOfTime = true;
        var advice = Salvage();
        // Interim advice has no baseline plan, and not all warnings.
        if (AdviceMerge.HaveOneBaseline(advice, answer))
        {
            advice.Baseline ??= answer.Baseline;
            advice.Warnings.Add([.. answer.Warnings.Except(advice.Warnings)]);
        }

        return advice;
    }

    private Advice Salvage() => Unfinished(
        new(_furthest!), "Its last advice stands, which may lack details, and the rest counts as not tried.");

    private Advice Unfinished(Advice advice, string consequence)
    {
        advice.FirstIsProven = false;
        advice.BestSet?.IsProven = false;
        advice.StopReason = _isOutOfTime ? StopReason.TimeLimit : StopReason.Shutdown;
        advice.SolveTime = Elapsed.ToDuration();
        var why = _isOutOfTime ? "too little time was left to repeat it" : "it could not be repeated";
        advice.Warnings.Add($"{Subject} was lost ({Cause}), and {why}. {consequence}");
        return advice;
    }
}

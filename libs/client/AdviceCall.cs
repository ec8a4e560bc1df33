using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>One question, put to some replicas side by side. To its caller it looks like a call to one.</summary>
/// <param name="shares">Together they hold every candidate that is asked about.</param>
internal sealed class AdviceCall(
    AdviseRequest request, IReadOnlyList<AdviceShare> shares, IProgress<Progress>? progress, IProgress<Advice>? interim)
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly Progress?[] _steps = new Progress?[shares.Count];
    private readonly Advice?[] _known = new Advice?[shares.Count];

    /// <summary>Also held during reports, so that the caller hears one at a time.</summary>
    private readonly Lock _state = new();

    /// <summary>A set is chosen among all candidates, and a caller's own share is not cut again.</summary>
    public static bool CanSpread(AdviseRequest request) =>
        request is { Add: 0, HasBudget: false, Share: null, Candidates.Count: not 1 };

    /// <summary>A request for each replica, but no more than there are candidates, where that is known.</summary>
    public static IEnumerable<AdviseRequest> Spread(AdviseRequest request, int replicas)
    {
        var count = request.Candidates.Count > 0 ? Math.Min(replicas, request.Candidates.Count) : replicas;
        return count <= 1 ? [request] : Enumerable.Range(0, count)
            .Select(index => new AdviseRequest(request) { Share = new() { Index = index, Count = count } });
    }

    public async Task<Advice> RunAsync(CancellationToken cancelled)
    {
        using var failed = CancellationTokenSource.CreateLinkedTokenSource(cancelled);
        Advice?[] answers;
        try
        {
            // A share's failure is thrown in preference to the cancellations that it causes.
            answers = await Task.WhenAll(shares.Select(AskAsync)).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            cancelled.ThrowIfCancellationRequested();
            throw;
        }

        if (Array.TrueForAll(answers, answer => answer is null))
            throw shares[0].Loss!;
        if (answers is [{ } only])
            return only;
        var advice = AdviceMerge.Final(request, [.. answers.Select((answer, at) => answer ?? shares[at].Missing())]);
        advice.SolveTime = Stopwatch.GetElapsedTime(_start).ToDuration();
        return advice;

        async Task<Advice?> AskAsync(AdviceShare share, int index)
        {
            try
            {
                var answer = await share.AskAsync(step => Hear(index, step), sofar => Hear(index, sofar), failed.Token)
                    .ConfigureAwait(false);
                End(index, answer);
                return answer;
            }
            catch
            {
                await failed.CancelAsync().ConfigureAwait(false);
                throw;
            }
        }
    }

    private void Hear(int share, Progress step)
    {
        lock (_state)
        {
            _steps[share] = step;
            var running = _steps.First(each => each is { Phase.Length: > 0 } || ReferenceEquals(each, step));
            progress?.Report(new(running)
            {
                Elapsed = Stopwatch.GetElapsedTime(_start).ToDuration(),
                Done = _steps.Sum(each => each?.Done ?? 0),
                Total = _steps.Sum(each => each?.Total ?? 0),
            });
        }
    }

    private void Hear(int share, Advice sofar)
    {
        lock (_state)
        {
            _known[share] = sofar;
            interim?.Report(AdviceMerge.Interim(request, _known));
        }
    }

    /// <summary>A share that has ended still counts, but no longer names the phase.</summary>
    private void End(int share, Advice? answer)
    {
        lock (_state)
        {
            var last = _steps[share] ?? new();
            var done = answer?.StopReason == StopReason.Finished ? last.Total : last.Done;
            _steps[share] = new() { Done = done, Total = last.Total };
            _known[share] = answer;
        }
    }
}

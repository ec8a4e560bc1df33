using System.Runtime.CompilerServices;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Grpc.Net.Client;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>
/// Calls a Mesh gateway. One client serves any number of calls at once, and tries a call again when its worker
/// is lost or busy. A call that still fails throws
/// <see cref="MeshException"/>; a cancelled one throws <see cref="OperationCanceledException"/> and frees its worker.
/// </summary>
public sealed class MeshClient : IDisposable
{
    private static readonly Duration DefaultTimeLimit = new() { Seconds = 10 };

    private readonly GrpcChannel _channel;
    private readonly string _server;
    private readonly int _maxRetries;
    private readonly TimeSpan _overtime;
    private readonly bool _spreadAdvice;
    private readonly SimulationServices _simulators;
    private volatile bool _disposed;

    /// <param name="address">As in <c>http://127.0.0.1:5400</c>.</param>
    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    public MeshClient(Uri address, MeshClientOptions? options = null)
    {
        options ??= new();
        _server = address.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped);
        _channel = Transport.Open(address, options);
        (_maxRetries, _overtime) = (options.MaxRetries, options.Overtime);
        _spreadAdvice = options.SpreadAdvice;
        _simulators = new(_channel);
    }

    private InterferenceService.InterferenceServiceClient Interference => new(_channel);

    /// <summary>Routes, fair rates and a collision-free schedule, with default options.</summary>
    public Task<Plan> PlanAsync(
        Scenario scenario, IProgress<Progress>? progress = null, CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Plan, scenario, null, progress, cancellationToken);

    /// <summary>Routes, fair rates and a collision-free schedule.</summary>
    public Task<Plan> PlanAsync(
        Scenario scenario, SolveOptions options, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Plan, scenario, options, progress, cancellationToken);

    /// <summary>Fair rates on fixed routes, with default options.</summary>
    public Task<Plan> RatesAsync(
        Scenario scenario, IProgress<Progress>? progress = null, CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Rates, scenario, null, progress, cancellationToken);

    /// <summary>Fair rates on fixed routes.</summary>
    public Task<Plan> RatesAsync(
        Scenario scenario, SolveOptions options, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Rates, scenario, options, progress, cancellationToken);

    /// <summary>Rates, routes and access probabilities under Aloha, with default options.</summary>
    public Task<Plan> AlohaAsync(
        Scenario scenario, IProgress<Progress>? progress = null, CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Aloha, scenario, null, progress, cancellationToken);

    /// <summary>Rates, routes and access probabilities under Aloha.</summary>
    public Task<Plan> AlohaAsync(
        Scenario scenario, SolveOptions options, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Aloha, scenario, options, progress, cancellationToken);

    /// <summary>One path a flow, for the least busy time, with default options.</summary>
    public Task<Plan> RoutesAsync(
        Scenario scenario, IProgress<Progress>? progress = null, CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Routes, scenario, null, progress, cancellationToken);

    /// <summary>One path a flow, for the least busy time.</summary>
    public Task<Plan> RoutesAsync(
        Scenario scenario, SolveOptions options, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Routes, scenario, options, progress, cancellationToken);

    /// <summary>Sending probabilities on node-disjoint paths under fading, with default options.</summary>
    public Task<Plan> MultipathAsync(
        Scenario scenario, IProgress<Progress>? progress = null, CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Multipath, scenario, null, progress, cancellationToken);

    /// <summary>Sending probabilities on node-disjoint paths under fading.</summary>
    public Task<Plan> MultipathAsync(
        Scenario scenario, SolveOptions options, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Multipath, scenario, options, progress, cancellationToken);

    /// <summary>Routes, channels and rate limits for 802.11.</summary>
    public Task<Plan> WifiAsync(
        Scenario scenario, IProgress<Progress>? progress = null, CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Wifi, scenario, null, progress, cancellationToken);

    /// <summary>Routes, channels and rate limits for 802.11.</summary>
    public Task<Plan> WifiAsync(
        Scenario scenario, SolveOptions options, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default) =>
        SolveAsync(Problem.Wifi, scenario, options, progress, cancellationToken);

    /// <summary>Solves any problem. Infeasible minimum rates give a plan that says so, not an exception.</summary>
    public async Task<Plan> SolveAsync(
        Problem problem, Scenario scenario, SolveOptions? options = null, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var request = new SolveRequest { Scenario = scenario, Options = options, PlanInParts = true };
        var parts = new PartJoiner<Plan>();
        var events = ReadAsync(Start, cancellationToken, next => next.Plan is null);
        return await AnswerAsync(events, Open, progress).ConfigureAwait(false);

        (Progress?, Plan?) Open(SolveEvent next)
        {
            if (next.PlanPart is { } part)
                parts.Add(part);
            return (next.Progress, next.Plan is { } rest ? parts.Add(rest) : null);
        }

        AsyncServerStreamingCall<SolveEvent> Start(CallOptions call)
        {
            parts.Clear();
            call = Within(options?.TimeLimit ?? DefaultTimeLimit, call);
            return problem switch
            {
                Problem.Plan => new PlanService.PlanServiceClient(_channel).Solve(request, call),
                Problem.Rates => new RatesService.RatesServiceClient(_channel).Solve(request, call),
                Problem.Routes => new RoutesService.RoutesServiceClient(_channel).Solve(request, call),
                Problem.Aloha => new AlohaService.AlohaServiceClient(_channel).Solve(request, call),
                Problem.Multipath => new MultipathService.MultipathServiceClient(_channel).Solve(request, call),
                Problem.Wifi => new WifiService.WifiServiceClient(_channel).Solve(request, call),
                _ => throw new ArgumentOutOfRangeException(nameof(problem)),
            };
        }
    }

    /// <summary>
    /// Ranks changes to a network by what they gain or lose. The candidates are spread over the replicas, unless the
    /// request has <c>add</c>, <c>budget</c> or <c>share</c>. Those of a replica that is lost are asked about again,
    /// within the time limit; failing that, its last interim advice counts, and a warning says so.
    /// </summary>
    /// <param name="problem">Plan, Wifi or Rates.</param>
    /// <param name="interim">Gets the advice so far, whenever it has improved.</param>
    public async Task<Advice> AdviseAsync(
        Problem problem, AdviseRequest request, IProgress<Progress>? progress = null, IProgress<Advice>? interim = null,
        CancellationToken cancellationToken = default)
    {
        Func<AdviseRequest, CallOptions, AsyncServerStreamingCall<AdviseEvent>> advise = problem switch
        {
            Problem.Plan => new PlanService.PlanServiceClient(_channel).Advise,
            Problem.Rates => new RatesService.RatesServiceClient(_channel).Advise,
            Problem.Wifi => new WifiService.WifiServiceClient(_channel).Advise,
            _ => throw new ArgumentOutOfRangeException(nameof(problem), "There is advice for Plan, Wifi and Rates."),
        };
        cancellationToken.ThrowIfCancellationRequested();
        var replicas = _spreadAdvice && AdviceCall.CanSpread(request)
            ? await ReplicaCount.AskAsync(_channel, problem, cancellationToken).ConfigureAwait(false)
            : 1;
        List<AdviceShare> shares = [.. AdviceCall.Spread(request, replicas)
            .Select(share => new AdviceShare(share, TimeLimit(share), Start, NewRetries(), () => _disposed))];
        return await new AdviceCall(request, shares, progress, interim).RunAsync(cancellationToken)
            .ConfigureAwait(false);

        AsyncServerStreamingCall<AdviseEvent> Start(AdviseRequest attempt, CancellationToken cancelled) =>
            advise(attempt, Within(TimeLimit(attempt), new(cancellationToken: cancelled)));

        static Duration TimeLimit(AdviseRequest asked) => asked.Options?.TimeLimit ?? DefaultTimeLimit;
    }

    /// <summary>Starts to follow a changing network. A bad scenario fails the session's first read.</summary>
    /// <param name="options">The time limit holds for each plan.</param>
    /// <param name="rerouteThreshold">Routes that still work change only for a gain above this share.</param>
    /// <param name="cancellationToken">Ends the whole session.</param>
    public TrackSession Track(
        Problem problem, Scenario scenario, SolveOptions? options = null, double rerouteThreshold = 0,
        IProgress<Progress>? progress = null, CancellationToken cancellationToken = default) =>
        StartTracking(
            problem, new() { Scenario = scenario, Options = options, RerouteThreshold = rerouteThreshold }, progress,
            cancellationToken);

    /// <summary>Like <see cref="Track"/>, with every choice. Updates hold whole plans, even under deltas.</summary>
    /// <param name="start">Without a resume: the session does that by itself.</param>
    /// <param name="cancellationToken">Ends the whole session.</param>
    public TrackSession StartTracking(
        Problem problem, TrackStart start, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        if (start.Resume is not null)
            throw new ArgumentException("A session resumes by itself, so its start takes no resume.", nameof(start));
        var call = new CallOptions(cancellationToken: cancellationToken);
        return new(Open, new(start) { PlanInParts = true }, NewRetries(), progress, cancellationToken);

        AsyncDuplexStreamingCall<TrackRequest, TrackEvent> Open() => problem switch
        {
            Problem.Plan => new PlanService.PlanServiceClient(_channel).Track(call),
            Problem.Rates => new RatesService.RatesServiceClient(_channel).Track(call),
            Problem.Routes => new RoutesService.RoutesServiceClient(_channel).Track(call),
            Problem.Aloha => new AlohaService.AlohaServiceClient(_channel).Track(call),
            Problem.Multipath => new MultipathService.MultipathServiceClient(_channel).Track(call),
            Problem.Wifi => new WifiService.WifiServiceClient(_channel).Track(call),
            _ => throw new ArgumentOutOfRangeException(nameof(problem)),
        };
    }

    /// <summary>Starts to schedule a network slot by slot.</summary>
    /// <param name="cancellationToken">Ends the whole session.</param>
    public Task<SlotSession> OpenSlotsAsync(SlotStart start, CancellationToken cancellationToken = default)
    {
        var call = new SlotService.SlotServiceClient(_channel).Schedule(cancellationToken: cancellationToken);
        return SlotSession.OpenAsync(call, start, _server, cancellationToken);
    }

    /// <summary>The heaviest set of vertices with no edge between them.</summary>
    public Task<IndependentSet> FindIndependentSetAsync(
        IndependentSetRequest request, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var service = new IndependentSetService.IndependentSetServiceClient(_channel);
        var events = ReadAsync(
            call => service.Solve(request, Within(request.Options?.TimeLimit ?? DefaultTimeLimit, call)),
            cancellationToken, next => next.Set is null);
        return AnswerAsync(events, next => (next.Progress, next.Set), progress);
    }

    /// <summary>Runs packets through a network, on the service that has the request's controller.</summary>
    /// <param name="samples">Gets the time series as it arrives; the result holds all of it.</param>
    public async Task<SimulationResult> SimulateAsync(
        SimulateRequest request, IProgress<Progress>? progress = null, IProgress<SimulationSample>? samples = null,
        CancellationToken cancellationToken = default)
    {
        List<SimulationSample> series = [];
        var result = await _simulators.CallAsync(request, RunAsync, () => series.Count > 0).ConfigureAwait(false);
        result.Series.Add(series);
        return result;

        Task<SimulationResult> RunAsync(SimulationServices.Simulate start) => AnswerAsync(
            ReadAsync(
                call => start(request, Within(request.TimeLimit, call)), cancellationToken,
                next => next.Progress is not null),
            Open, progress);

        (Progress?, SimulationResult?) Open(SimulateEvent next)
        {
            if (next.Sample is { } sample)
            {
                series.Add(sample);
                samples?.Report(sample);
            }

            return (next.Progress, next.Result);
        }
    }

    /// <summary>Plays the routes and rates of any plan over 802.11.</summary>
    public Task<WifiSimulationResult> SimulateWifiAsync(
        WifiSimulateRequest request, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var service = new WifiSimulationService.WifiSimulationServiceClient(_channel);
        var events = ReadAsync(
            call => service.Simulate(request, Within(request.TimeLimit, call)), cancellationToken,
            next => next.Result is null);
        return AnswerAsync(events, next => (next.Progress, next.Result), progress);
    }

    /// <summary>Checks a plan against its scenario. A faulty plan is an answer, not an exception.</summary>
    public Task<VerifyResponse> VerifyAsync(
        Scenario scenario, Plan plan, CancellationToken cancellationToken = default) =>
        AskAsync(call => Interference.VerifyAsync(new() { Scenario = scenario, Plan = plan }, call), cancellationToken);

    /// <summary>
    /// Checks a schedule, and adds up its interference from the scenario's radio, whatever model it was made under.
    /// </summary>
    public Task<VerifyResponse> VerifyPhysicalAsync(
        Scenario scenario, Plan plan, CancellationToken cancellationToken = default) => AskAsync(
        call => Interference.VerifyAsync(new() { Scenario = scenario, Plan = plan, Physical = true }, call),
        cancellationToken);

    /// <summary>Checks a plan, and the stages that lead to it from the previous one.</summary>
    public Task<VerifyResponse> VerifyAsync(
        Scenario scenario, Plan plan, Plan previousPlan, Handover handover,
        CancellationToken cancellationToken = default) => AskAsync(
        call => Interference.VerifyAsync(
            new() { Scenario = scenario, Plan = plan, PreviousPlan = previousPlan, Handover = handover }, call),
        cancellationToken);

    /// <summary>The scenario that another tool's topology file stands for, with what was assumed and dropped.</summary>
    public Task<ImportResponse> ImportAsync(ImportRequest request, CancellationToken cancellationToken = default) =>
        AskAsync(call => new ImportService.ImportServiceClient(_channel).ImportAsync(request, call), cancellationToken);

    /// <summary>The methods that the running workers offer.</summary>
    public Task<ListMethodsResponse> ListMethodsAsync(CancellationToken cancellationToken = default) =>
        AskAsync(
            call => new MethodService.MethodServiceClient(_channel).ListMethodsAsync(new(), call), cancellationToken);

    /// <summary>Every pair of links that cannot share a channel, in batches as they arrive.</summary>
    public IAsyncEnumerable<ListConflictsResponse> ListConflictsAsync(
        Scenario scenario, CancellationToken cancellationToken = default) =>
        ReadAsync(call => Interference.ListConflicts(new() { Scenario = scenario }, call), cancellationToken);

    /// <summary>Each link's reach, the compact form of interference, a page at a time.</summary>
    public IAsyncEnumerable<ListReachSetsResponse> ListReachSetsAsync(
        Scenario scenario, CancellationToken cancellationToken = default) =>
        ReadAsync(call => Interference.ListReachSets(new() { Scenario = scenario }, call), cancellationToken);

    /// <summary>Maximal sets of links that all conflict, in batches as they arrive.</summary>
    /// <param name="maxCliques">Stop after this many; 0 leaves it to the service.</param>
    public IAsyncEnumerable<ListCliquesResponse> ListCliquesAsync(
        Scenario scenario, int maxCliques = 0, CancellationToken cancellationToken = default) =>
        ReadAsync(
            call => Interference.ListCliques(new() { Scenario = scenario, MaxCliques = maxCliques }, call),
            cancellationToken);

    public void Dispose()
    {
        _disposed = true;
        _channel.Dispose();
    }

    private Retries NewRetries() => new(_maxRetries, _server, () => _disposed);

    /// <summary>Adds an attempt's deadline, unless it has no time limit, or one of more than a day.</summary>
    private CallOptions Within(Duration? timeLimit, CallOptions call)
    {
        var seconds = Math.Max(0, timeLimit?.Seconds + timeLimit?.Nanos / 1e9 ?? double.PositiveInfinity)
            + _overtime.TotalSeconds;
        return seconds < TimeSpan.SecondsPerDay ? call.WithDeadline(DateTime.UtcNow.AddSeconds(seconds)) : call;
    }

    private async Task<TAnswer> AnswerAsync<TEvent, TAnswer>(
        IAsyncEnumerable<TEvent> events, Func<TEvent, (Progress?, TAnswer?)> open, IProgress<Progress>? progress)
        where TAnswer : class
    {
        TAnswer? answer = null;
        try
        {
            await foreach (var next in events.ConfigureAwait(false))
            {
                var (step, last) = open(next);
                if (step is not null)
                    progress?.Report(step);
                answer ??= last;
            }
        }
        catch (MeshException) when (answer is not null)
        {
            // The answer is whole; only the stream's end was lost.
        }

        return answer ?? throw MeshException.From(new(new(StatusCode.Internal, "it ended with no answer.")), _server);
    }

    /// <param name="mayRepeat">
    /// Whether the caller can bear to get such a message again. After any other, a broken call stays broken.
    /// </param>
    private async IAsyncEnumerable<T> ReadAsync<T>(
        Func<CallOptions, AsyncServerStreamingCall<T>> start, [EnumeratorCancellation] CancellationToken cancelled,
        Func<T, bool>? mayRepeat = null)
    {
        cancelled.ThrowIfCancellationRequested();
        var retries = NewRetries();
        while (true)
        {
            using var call = start(new(cancellationToken: cancelled));
            while (true)
            {
                try
                {
                    if (!await call.ResponseStream.MoveNext(cancelled).ConfigureAwait(false))
                        yield break;
                }
                catch (RpcException error)
                {
                    await retries.PauseOrThrowAsync(error, cancelled).ConfigureAwait(false);
                    break;
                }

                if (mayRepeat?.Invoke(call.ResponseStream.Current) != true)
                    retries.Forgo();
                yield return call.ResponseStream.Current;
            }
        }
    }

    private async Task<T> AskAsync<T>(Func<CallOptions, AsyncUnaryCall<T>> start, CancellationToken cancelled)
    {
        var retries = NewRetries();
        while (true)
        {
            using var call = start(Within(new Duration(), new(cancellationToken: cancelled)));
            try
            {
                return await call.ResponseAsync.ConfigureAwait(false);
            }
            catch (RpcException error)
            {
                await retries.PauseOrThrowAsync(error, cancelled).ConfigureAwait(false);
            }
        }
    }
}

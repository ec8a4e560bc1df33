using System.Runtime.CompilerServices;
using Grpc.Core;
using Grpc.Net.Client;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>
/// Calls a Mesh gateway. One client serves any number of calls at once. A call that fails throws
/// <see cref="MeshException"/>; a cancelled one throws <see cref="OperationCanceledException"/> and frees its worker.
/// </summary>
public sealed class MeshClient : IDisposable
{
    private readonly GrpcChannel _channel;
    private readonly string _server;

    /// <param name="address">As in <c>http://127.0.0.1:5400</c>.</param>
    /// <param name="options">Default: answers of any size, and no proxy for a loopback address.</param>
    public MeshClient(Uri address, GrpcChannelOptions? options = null)
    {
        _server = address.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped);
        _channel = GrpcChannel.ForAddress(address, options ?? DefaultOptions(address));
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

    /// <summary>Solves any problem. Infeasible minimum rates give a plan that says so, not an exception.</summary>
    public async Task<Plan> SolveAsync(
        Problem problem, Scenario scenario, SolveOptions? options = null, IProgress<Progress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var request = new SolveRequest { Scenario = scenario, Options = options };
        var events = ReadAsync(
            call => problem switch
            {
                Problem.Plan => new PlanService.PlanServiceClient(_channel).Solve(request, call),
                Problem.Rates => new RatesService.RatesServiceClient(_channel).Solve(request, call),
                Problem.Routes => new RoutesService.RoutesServiceClient(_channel).Solve(request, call),
                Problem.Aloha => new AlohaService.AlohaServiceClient(_channel).Solve(request, call),
                Problem.Multipath => new MultipathService.MultipathServiceClient(_channel).Solve(request, call),
                _ => throw new ArgumentOutOfRangeException(nameof(problem)),
            },
            cancellationToken);
        return await AnswerAsync(events, next => (next.Progress, next.Plan), progress).ConfigureAwait(false);
    }

    /// <summary>Starts to follow a changing network. A bad scenario fails the session's first read.</summary>
    /// <param name="options">The time limit holds for each plan.</param>
    /// <param name="rerouteThreshold">Routes that still work change only for a gain above this share.</param>
    /// <param name="cancellationToken">Ends the whole session.</param>
    public TrackSession Track(
        Problem problem, Scenario scenario, SolveOptions? options = null, double rerouteThreshold = 0,
        IProgress<Progress>? progress = null, CancellationToken cancellationToken = default)
    {
        var start = new TrackStart { Scenario = scenario, Options = options, RerouteThreshold = rerouteThreshold };
        var call = new CallOptions(cancellationToken: cancellationToken);
        var stream = problem switch
        {
            Problem.Plan => new PlanService.PlanServiceClient(_channel).Track(call),
            Problem.Rates => new RatesService.RatesServiceClient(_channel).Track(call),
            Problem.Routes => new RoutesService.RoutesServiceClient(_channel).Track(call),
            Problem.Aloha => new AlohaService.AlohaServiceClient(_channel).Track(call),
            Problem.Multipath => new MultipathService.MultipathServiceClient(_channel).Track(call),
            _ => throw new ArgumentOutOfRangeException(nameof(problem)),
        };
        return new(stream, start.Clone(), progress, _server, cancellationToken);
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
        var events = ReadAsync(call => service.Solve(request, call), cancellationToken);
        return AnswerAsync(events, next => (next.Progress, next.Set), progress);
    }

    /// <summary>Runs packets through a network, on the service that has the request's controller.</summary>
    /// <param name="samples">Gets the time series as it arrives; the result holds all of it.</param>
    public async Task<SimulationResult> SimulateAsync(
        SimulateRequest request, IProgress<Progress>? progress = null, IProgress<SimulationSample>? samples = null,
        CancellationToken cancellationToken = default)
    {
        var events = ReadAsync(
            call => request is { Controller: "aloha-online" } or { Plan.Problem: Problem.Aloha or Problem.Multipath }
                ? new RandomAccessSimulationService.RandomAccessSimulationServiceClient(_channel).Simulate(request, call)
                : new ScheduledSimulationService.ScheduledSimulationServiceClient(_channel).Simulate(request, call),
            cancellationToken);
        List<SimulationSample> series = [];
        var result = await AnswerAsync(events, Open, progress).ConfigureAwait(false);
        result.Series.Add(series);
        return result;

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

    /// <summary>Checks a plan against its scenario. A faulty plan is an answer, not an exception.</summary>
    public async Task<VerifyResponse> VerifyAsync(
        Scenario scenario, Plan plan, CancellationToken cancellationToken = default)
    {
        using var call = Interference.VerifyAsync(
            new() { Scenario = scenario, Plan = plan }, cancellationToken: cancellationToken);
        return await TranslateAsync(call.ResponseAsync, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Every pair of links that cannot share a channel, in batches as they arrive.</summary>
    public IAsyncEnumerable<ListConflictsResponse> ListConflictsAsync(
        Scenario scenario, CancellationToken cancellationToken = default) =>
        ReadAsync(call => Interference.ListConflicts(new() { Scenario = scenario }, call), cancellationToken);

    /// <summary>Maximal sets of links that all conflict, in batches as they arrive.</summary>
    /// <param name="maxCliques">Stop after this many; 0 leaves it to the service.</param>
    public IAsyncEnumerable<ListCliquesResponse> ListCliquesAsync(
        Scenario scenario, int maxCliques = 0, CancellationToken cancellationToken = default) =>
        ReadAsync(
            call => Interference.ListCliques(new() { Scenario = scenario, MaxCliques = maxCliques }, call),
            cancellationToken);

    public void Dispose() => _channel.Dispose();

    private static GrpcChannelOptions DefaultOptions(Uri address)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = !address.IsLoopback,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(10),
        };
        return new()
        {
            HttpClient = new(handler) { Timeout = Timeout.InfiniteTimeSpan },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = null,
        };
    }

    private async Task<TAnswer> AnswerAsync<TEvent, TAnswer>(
        IAsyncEnumerable<TEvent> events, Func<TEvent, (Progress?, TAnswer?)> open, IProgress<Progress>? progress)
        where TAnswer : class
    {
        TAnswer? answer = null;
        await foreach (var next in events.ConfigureAwait(false))
        {
            var (step, last) = open(next);
            if (step is not null)
                progress?.Report(step);
            answer ??= last;
        }

        return answer ?? throw MeshException.From(new(new(StatusCode.Internal, "it ended with no answer.")), _server);
    }

    private async IAsyncEnumerable<T> ReadAsync<T>(
        Func<CallOptions, AsyncServerStreamingCall<T>> start, [EnumeratorCancellation] CancellationToken cancelled)
    {
        cancelled.ThrowIfCancellationRequested();
        using var call = start(new(cancellationToken: cancelled));
        while (await TranslateAsync(call.ResponseStream.MoveNext(cancelled), cancelled).ConfigureAwait(false))
            yield return call.ResponseStream.Current;
    }

    private async Task<T> TranslateAsync<T>(Task<T> step, CancellationToken cancelled)
    {
        try
        {
            return await step.ConfigureAwait(false);
        }
        catch (RpcException error)
        {
            cancelled.ThrowIfCancellationRequested();
            throw MeshException.From(error, _server);
        }
    }
}

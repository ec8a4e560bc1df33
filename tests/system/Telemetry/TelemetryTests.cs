using System.Globalization;
using System.Text.Json.Nodes;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.V1;

namespace Mesh.SystemTests;

public sealed class TelemetryTests : IDisposable
{
    private readonly List<Executable> _processes = [];

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task One_call_leaves_a_trace_through_three_services_with_metrics_and_a_log_line_to_match()
    {
        await using var collector = new Collector();
        string[] export =
            [$"--OTEL_EXPORTER_OTLP_ENDPOINT={await collector.StartAsync()}", "--OTEL_BSP_SCHEDULE_DELAY=50"];
        var interference = await Start("Interference", export).AddressAsync();
        var scheduler =
            Start("Scheduler", [.. export, $"--Interference={interference}", "--MetricsPort=0", "--LogFormat=json"]);
        var schedulerMetrics = $"{(await LoggedAsync(scheduler, "Metrics are at"))["State"]!["Url"]}/metrics";
        var worker = (await LoggedAsync(scheduler, "listens on"))["State"]!["Url"];
        string[] pools = ["scheduler", "solver-dual", "solver-milp", "interference"];
        var gateway =
            Start("Gateway", [.. export, "--MetricsPort=0", .. pools.Select(pool => $"--Pools:{pool}=dns+{worker}")]);
        var gatewayMetrics = (await gateway.LineWithAsync("Metrics are at")).Split(' ')[^1];
        using var client = new MeshClient(await gateway.AddressAsync());

        await Assert.ThrowsAsync<MeshException>(
            () => client.PlanAsync(Scenarios.OneLink(), new SolveOptions { Gap = -1 }, null, Cancelled));
        var plan = await client.PlanAsync(Scenarios.OneLink(), null, Cancelled);

        var scopes = (await LoggedAsync(scheduler, "ended Optimal"))["Scopes"]!.AsArray();
        var trace = scopes.Select(scope => (string?)scope!["TraceId"]).OfType<string>().Single();
        var chain = await ChainAsync(collector, trace).WaitAsync(Patience.Limit, Cancelled);
        Assert.Equal(["mesh-interference", "mesh-scheduler", "mesh-gateway"], chain.Select(s => s.Service).Distinct());
        Assert.Contains(chain, span => span is { Service: "mesh-scheduler", Name: "solve" });

        var metrics = await ScrapeAsync(schedulerMetrics);
        Assert.Equal(1, Sample(metrics, "mesh_solve_duration_seconds_count", $"method=\"{plan.Method}\""));
        Assert.Equal(
            plan.SolveTime.ToTimeSpan().TotalSeconds, Sample(metrics, "mesh_solve_duration_seconds_sum"), 1e-9);
        Assert.Equal(plan.Gap, Sample(metrics, "mesh_solve_gap_sum"), 1e-15);
        Assert.All(
            [metrics, await ScrapeAsync(gatewayMetrics)],
            scraped => Assert.Equal(1, Sample(scraped, "mesh_call_failures_total", "reason=\"INVALID_INPUT\"")));
    }

    [Fact]
    public async Task Gauges_count_the_solves_that_run_and_those_that_wait()
    {
        var interference = await Start("Interference", []).AddressAsync();
        var scheduler = Start("Scheduler", [$"--Interference={interference}", "--MetricsPort=0", "--Load:MaxSolves=1"]);
        var url = (await scheduler.LineWithAsync("Metrics are at")).Split(' ')[^1];
        using var client = new MeshClient(await scheduler.AddressAsync());
        var endless = new SolveOptions { Gap = 0, TimeLimit = new() { Seconds = 3600 } };
        using var leave = new CancellationTokenSource();
        List<Task> calls = [];

        await CallUntilAsync(step => step.HasObjective);
        await CallUntilAsync(step => step.Phase == "queued");
        await CallUntilAsync(step => step.Phase == "queued");
        var metrics = await ScrapeAsync(url);
        await leave.CancelAsync();

        Assert.Equal((1, 2), (Sample(metrics, "mesh_solves_running"), Sample(metrics, "mesh_solves_queued")));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(calls));

        Task CallUntilAsync(Func<Progress, bool> awaited)
        {
            TaskCompletionSource reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
            var progress = new ProgressLog(step =>
            {
                if (awaited(step))
                    reached.TrySetResult();
            });
            calls.Add(client.PlanAsync(Scenarios.Grid(24), endless, progress, leave.Token));
            return reached.Task.WaitAsync(Patience.Limit, Cancelled);
        }
    }

    [Theory]
    [InlineData("OTEL_TRACES_EXPORTER=none", "logs metrics")]
    [InlineData("OTEL_METRICS_EXPORTER=none", "logs trace")]
    [InlineData("OTEL_LOGS_EXPORTER=NONE", "metrics trace")]
    [InlineData("OTEL_SDK_DISABLED=true", "")]
    public async Task A_signal_that_is_turned_off_is_not_sent(string setting, string sent)
    {
        await using var collector = new Collector();
        var service = Start(
            "Interference",
            [$"--OTEL_EXPORTER_OTLP_ENDPOINT={await collector.StartAsync()}", $"--{setting}", "--MetricsPort=0"]);
        using var client = new MeshClient(await service.AddressAsync());
        await client.ListMethodsAsync(Cancelled);

        // What is left is sent on the way out.
        await service.SigtermAsync();

        Assert.Equal(sent, string.Join(' ', collector.Signals.Keys.Order()));
    }

    [Theory]
    [InlineData("MetricsPort", "65536")]
    [InlineData("LogFormat", "xml")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT", "collector:4317")]
    public void A_wrong_setting_is_named(string setting, string value) =>
        Assert.StartsWith(setting, Assert.Throws<FormatException>(() => Read($"--{setting}={value}")).Message);

    [Fact]
    public void Nothing_is_exported_or_served_unless_asked_for() =>
        Assert.True(Read() is { Otlp: false, MetricsUrls: [], JsonLogs: false });

    [Theory]
    [InlineData("", "http://127.0.0.1:9464")]
    [InlineData("https://[::1]:5400;http://[::1]:5500", "http://[::1]:9464")]
    [InlineData("http://*:5400", "http://*:9464")]
    public void Metrics_are_served_on_the_host_of_the_service(string urls, string expected) =>
        Assert.Equal([expected], Read($"--Urls={urls}", "--MetricsPort=9464").MetricsUrls);

    public void Dispose() => _processes.ForEach(process => process.Dispose());

    private static TelemetrySettings Read(params string[] args) => TelemetrySettings.Read(ServiceSettings.From(args));

    private static async Task<JsonNode> LoggedAsync(Executable service, string text) =>
        JsonNode.Parse(await service.LineWithAsync(text))!;

    /// <summary>Waits for an unbroken line of parents from a span of the interference service to the root.</summary>
    private static async Task<List<ExportedSpan>> ChainAsync(Collector collector, string trace)
    {
        Dictionary<string, ExportedSpan> spans = [];
        while (true)
        {
            var arrived = await collector.Spans.ReadAsync(Cancelled);
            if (arrived.Parent == "")
                Assert.Contains("mesh.v1.PlanService", arrived.Name); // The gateway's probes must begin no trace.
            if (arrived.Trace == trace)
                spans[arrived.Id] = arrived;

            List<ExportedSpan> chain = [];
            var span = spans.Values.FirstOrDefault(leaf => leaf.Service == "mesh-interference");
            for (; span is not null; span = spans.GetValueOrDefault(span.Parent))
                chain.Add(span);
            if (chain is [.., { Parent: "" }])
                return chain;
        }
    }

    private static async Task<string[]> ScrapeAsync(string url)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        return (await http.GetStringAsync(url, Cancelled)).Split('\n');
    }

    private static double Sample(string[] metrics, string name, string label = "")
    {
        var line = Assert.Single(metrics, line => line.Split('{', ' ')[0] == name && line.Contains(label));
        return double.Parse(line.Split('}')[^1].Split(' ')[1], CultureInfo.InvariantCulture);
    }

    private Executable Start(string service, string[] settings)
    {
        _processes.Add(new($"Mesh.{service}", ["--urls=http://127.0.0.1:0", .. settings]));
        return _processes[^1];
    }
}

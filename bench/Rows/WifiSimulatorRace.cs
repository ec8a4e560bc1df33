using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>The 802.11 simulator against ns-3, on the same routes and the same offered traffic.</summary>
internal sealed partial class WifiSimulatorRace : IMeasurement
{
    private const string DriverVariable = "MESH_NS3_DRIVER";
    private const int Runs = 5;

    public string Name => "wifi-simulator";

    public string Method =>
        $"total Mbit/s after 2 s of warm-up, and the time to compute that: ours a median of {Runs} warm calls, that " +
        "of ns-3 without its start; a file's wifi plan is played for 6 s, and the built-in networks for 30 s";

    public async IAsyncEnumerable<string> RunAsync(Setup setup)
    {
        if (Environment.GetEnvironmentVariable(DriverVariable) is not { } driver)
        {
            yield return $"skipped: {DriverVariable} must name a script that plays a plan in ns-3";
            yield break;
        }

        foreach (var (name, scenario) in setup.Files.Length > 0 ? setup.Scenarios() : [])
        {
            var plan = await setup.Client.WifiAsync(scenario);
            yield return $"{name}, shaped: {await RaceAsync(scenario, plan, seconds: 6, unshaped: false)}";
            yield return $"{name}, unshaped: {await RaceAsync(scenario, plan, seconds: 6, unshaped: true)}";
        }

        foreach (var (name, scenario) in setup.Files.Length > 0 ? [] : BuiltIn())
        {
            var plan = await setup.Client.RatesAsync(scenario);
            yield return $"{name}: {await RaceAsync(scenario, plan, seconds: 30, unshaped: true)}";
        }

        async Task<string> RaceAsync(Scenario scenario, Plan plan, int seconds, bool unshaped)
        {
            WifiSimulateRequest request =
                new() { Scenario = scenario, Plan = plan, Seconds = seconds, Unshaped = unshaped };
            for (var warming = Stopwatch.StartNew(); warming.Elapsed.TotalSeconds < 1;)
                await setup.Client.SimulateWifiAsync(request);
            Sample total = new(), time = new();
            for (request.Seed = 0; request.Seed < Runs; request.Seed++)
            {
                var result = await time.TimeAsync(() => setup.Client.SimulateWifiAsync(request));
                total.Add(result.Flows.Sum(flow => flow.RateMbps));
            }

            // Both get the same traffic: the driver's own idea of unshaped would not fill a node with two radios.
            var offered = plan.Clone();
            foreach (var (flow, played) in offered.Flows.Zip((await setup.Client.SimulateWifiAsync(request)).Flows))
                flow.Paths[0].RateMbps = unshaped ? played.OfferedMbps : flow.RateMbps;
            var start = await PlayAsync(driver, scenario, offered, warmup: 0, seconds: 0.2);
            var peer = await PlayAsync(driver, scenario, offered, warmup: 2, seconds: seconds + 0.2);
            var peerTime = peer.Milliseconds - start.Milliseconds;
            return $"Mesh {total.Median:0.000} in {time.Median:N1} ms, ns-3 {peer.Total:0.000} in {peerTime:N0} ms: " +
                $"{total.Median / peer.Total - 1:+0.0%;-0.0%;0.0%}, {peerTime / time.Median:N0}×";
        }
    }

    private static (string Name, Scenario Scenario)[] BuiltIn() =>
        [("one link", Line(2, (0, 1))), ("chain of 8", Line(8, (0, 7))), ("hidden pair", Line(3, (0, 1), (2, 1)))];

    /// <summary>Nodes 50 m apart, whose 24 Mbit/s radios hear only their neighbours.</summary>
    private static Scenario Line(int nodes, params (int From, int To)[] flows) => new()
    {
        Nodes =
        {
            Enumerable.Range(0, nodes).Select(node => new Node { Id = $"{node}", Position = new() { X = 50 * node } }),
        },
        Flows =
        {
            flows.Select(flow =>
                new Flow { Id = $"f{flow.From}", Sources = { $"{flow.From}" }, Destinations = { $"{flow.To}" } }),
        },
        Radio = new()
        {
            RangeMeters = 55,
            CapacityMbps = 17.2,
            PhyRateMbps = 24,
            TxPowerWatts = 0.1,
            NoiseWatts = 4.009e-13,
            ReferenceLossDb = 46.68,
            PathLossExponent = 3,
            CarrierSenseDbm = -82,
            SinrThreshold = 10,
        },
    };

    private static async Task<(double Total, double Milliseconds)> PlayAsync(
        string driver, Scenario network, Plan traffic, double warmup, double seconds)
    {
        var (scenario, plan) = (Path.GetTempFileName(), Path.GetTempFileName());
        try
        {
            await File.WriteAllTextAsync(scenario, MessageJson.Format(network));
            await File.WriteAllTextAsync(plan, MessageJson.Format(traffic));
            string[] arguments =
            [
                driver, scenario, plan, FormattableString.Invariant($"warmup_s={warmup}"),
                FormattableString.Invariant($"measure_s={seconds}"),
            ];
            var clock = Stopwatch.StartNew();
            var output = await ChildProcess.RunAsync("python3", arguments, seconds: 3600)
                ?? throw new TimeoutException("ns-3 hangs.");
            return (double.Parse(Total().Match(output).Groups[1].Value, CultureInfo.InvariantCulture),
                clock.Elapsed.TotalMilliseconds);
        }
        finally
        {
            File.Delete(scenario);
            File.Delete(plan);
        }
    }

    [GeneratedRegex(@"total ([\d.]+)")]
    private static partial Regex Total();
}

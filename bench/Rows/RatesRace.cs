using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How much longer than <c>rates</c> a general interior-point solver takes.</summary>
internal sealed class RatesRace : IRow
{
    private const double Gap = 1e-7, Ratio = 20;

    public string Name => "rates";

    public string Method =>
        $"medians, one thread each: a warm call that proves {Gap:0e0}, and Ipopt (exact sparse derivatives, constant " +
        "Jacobian, adaptive barrier, implied rows dropped, building not counted) until an iterate, scaled to the " +
        $"budgets, is within {Gap:0e0} of our answer; Ipopt is cut off after {Ratio} times as long, but not before " +
        $"{IpoptRuns.LeastSeconds} s";

    public GeneratorOptions Input =>
        new() { Nodes = 1000, Flows = 3000, Neighbours = 8, PinnedHops = 8, Model = InterferenceModel.Budget };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        yield return Ipopt.IsInstalled ? await CompareAsync(client, scenario) : Ipopt.Missing;
    }

    private static async Task<string> CompareAsync(MeshClient client, Scenario scenario)
    {
        var referee = new Referee(Problem.Rates, scenario);
        var network = referee.Network;
        int[] flows = [.. Enumerable.Range(0, network.Flows.Length).Where(flow => network.Flows[flow].Routable)];
        if (network.MaxMin || flows.Length == 0)
            return "skipped: there is no utility to maximise";

        var options = new SolveOptions { Gap = Gap };
        var (ours, plan) = await Timeline.OfWarmCallsAsync(() => client.RatesAsync(scenario, options));
        if (plan.Status != PlanStatus.Optimal)
            return $"no comparison: rates ended {plan.Status} after {ours:N1} ms";
        referee.Check("rates", plan);

        var program = new RatesProgram(network, referee.Reach, flows);
        var utility = program.UtilityWithin(Gap, flows.Select(flow => plan.Flows[flow].RateMbps));
        var peer = IpoptRuns.To(utility, program, RatesProgram.Options, program.Fit, Ratio * ours);
        if (peer.Best is { } answer)
            referee.Check("Ipopt", answer, plan);
        return $"{flows.Length} flows, {program.Rows.Count} rows: rates {plan.Objective:G9} in {ours:N1} ms, " +
            peer.Against(ours, utility);
    }
}

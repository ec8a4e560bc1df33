using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.Optimization;
using Mesh.SolverDual.Aloha;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How much longer than one start of <c>sca</c> a general solver takes on the plain formulation.</summary>
internal sealed class AlohaRace : IRow
{
    private const double Same = 1e-3, Ratio = 3;

    public string Name => "aloha";

    public string Method =>
        "medians, one thread each, both from fair access on the routes of fewest hops: one start of sca (called " +
        "directly, as a call cannot ask for one), and Ipopt (plain formulation, exact sparse derivatives, adaptive " +
        $"barrier, building not counted), until the rates delivered are within {100 * Same}% of the poorer of their " +
        $"local optima; Ipopt is cut off after {Ratio} times as long, but not before {IpoptRuns.LeastSeconds} s";

    public GeneratorOptions Input => new() { Nodes = 30, Flows = 8, Neighbours = 12, Model = InterferenceModel.Hop };

    public async IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario)
    {
        var referee = new Referee(Problem.Aloha, scenario);
        var problem = new AlohaProblem(referee.Network, referee.Reach);
        if (!Ipopt.IsInstalled || problem.Flows.Length == 0 || problem.Objective.HasMinRates)
        {
            yield return Ipopt.IsInstalled ? "skipped: it takes a flow, and no minimum rates" : Ipopt.Missing;
            yield break;
        }

        yield return Compare(referee, problem);
        var (whole, plan) = await Timeline.OfWarmCallsAsync(() => client.AlohaAsync(scenario));
        referee.Check("sca", plan);
        yield return $"a warm call, with {plan.Statistics["starts"]} starts on all cores: {plan.Objective:G9} in " +
            $"{whole:N1} ms";
    }

    private static string Compare(Referee referee, AlohaProblem problem)
    {
        var optimum = Climb(referee, new());
        referee.Check("sca", optimum.ToSolution(SolveControl.Unlimited));
        var runs = Timeline.OfWarmRuns(run => Climb(referee, run));

        var program = new AlohaProgram(problem, FairAccess.On(problem, FewestHops(problem)));
        var utility = program.UtilityWithin(Same, optimum.Rates);
        var peer = IpoptRuns.To(
            utility, program, AlohaProgram.Options, iterate => program.Fit(iterate).ToSolution(SolveControl.Unlimited),
            Ratio * Timeline.MedianTo(utility, runs));
        if (peer.Best is { } answer)
        {
            referee.Check("Ipopt", answer);
            if (!peer.CutOff && answer.Objective < utility)
                utility = program.UtilityWithin(Same, problem.Flows.Select(f => answer.Paths[f].Sum(p => p.Rate)));
        }

        var ours = Timeline.MedianTo(utility, runs);
        return $"to utility {utility:G6}: sca in {ours:N1} ms (it ends at {optimum.Utility:G9} in " +
            $"{Timeline.MedianTo(double.PositiveInfinity, runs):N1} ms), {peer.Against(ours, utility)}";
    }

    private static Delivery Climb(Referee referee, Timeline run)
    {
        var problem = new AlohaProblem(referee.Network, referee.Reach);
        var ascent = new Ascent(problem, FewestHops(problem), SolveControl.Unlimited);
        Note(ascent);
        Note(ascent.Climb(Ascent.Rough, Note).Climb(Ascent.Fine, Note));
        return ascent.Best;

        void Note(Ascent gained) => run.Note(() => gained.Best.Utility);
    }

    private static PathFlow[][] FewestHops(AlohaProblem problem)
    {
        var routes = FirstRoutes.OfFewestHops(problem.Network, SolveControl.Unlimited).Paths;
        return [.. problem.Flows.Select(flow => new[] { new PathFlow(routes[flow], 1) })];
    }
}

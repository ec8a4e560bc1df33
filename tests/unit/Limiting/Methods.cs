using Mesh.Formats;
using Mesh.Hosting;
using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests.Limiting;

/// <summary>Every method of every worker, run with its time already up.</summary>
internal static class Methods
{
    private static readonly Dictionary<string, IMethod> ByName = new[]
        {
            typeof(Scheduler.Program), typeof(SolverDual.Program), typeof(SolverMilp.Program),
        }
        .SelectMany(program => program.Assembly.GetTypes())
        .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(IMethod)))
        .Select(type => (IMethod)Activator.CreateInstance(
            type, type.GetConstructor([typeof(TimeProvider)]) is null ? [] : [TimeProvider.System])!)
        .ToDictionary(method => method.Name);

    public static IEnumerable<string> Names => ByName.Keys.Order();

    public static IEnumerable<string> OfMultipath => Names.Where(name => ByName[name].Problem == Problem.Multipath);

    public static SolveControl TimeUp { get; } = new(_ => { }, new(canceled: true), CancellationToken.None);

    public static Scenario Generate(Shape shape, int nodes, int? flows = null) =>
        ScenarioGenerator.Generate(new() { Shape = shape, Nodes = nodes, Flows = flows });

    public static Scenario Fading(Scenario scenario) => scenario.With(own => own.Radio.MergeFrom(
        new Radio { TxPowerWatts = 0.1, NoiseWatts = 1e-13, PathLossExponent = 4, SinrThreshold = 1 }));

    /// <returns>The plan, which has passed the final check.</returns>
    public static Plan Late(
        string name, Scenario scenario, Limits? limits = null, SolveSettings? settings = null,
        SolveControl? control = null)
    {
        var (method, network) = (ByName[name], Network.From(scenario, limits));
        var options = new EffectiveOptions(name, TimeSpan.FromSeconds(1), settings ?? new() { TimeLimitSeconds = 1 });
        var reach = Solved.ReachOf(network);
        var solution = method.Solve(network, reach, options.Settings, control ?? TimeUp);
        var plan = PlanWriter.Write(method.Problem, network, solution, options, timeUp: control is null, []);
        Assert.Empty(PlanVerifier.Verify(network, reach, plan).Violations);
        return plan;
    }

    public static void AssertRefused(string setting, string name, Scenario scenario, Limits limits)
    {
        var refusal = Assert.Throws<InvalidInputException>(() => Late(name, scenario, limits));
        Assert.True(refusal.PastLimit);
        Assert.Contains($"(Limits:{setting})", refusal.Message);
    }
}

using Mesh.Cli;
using Mesh.Client;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace Mesh.SystemTests.Advising;

/// <summary>The real services on a clock that stands still, so that no time limit cuts in.</summary>
public sealed class Advisers : IAsyncDisposable
{
    private readonly LocalCluster _cluster =
        new(Worker.All, overrides: services => services.AddSingleton<TimeProvider>(new FakeTimeProvider()));

    public Advisers() => Client = new(_cluster.Address);

    public MeshClient Client { get; }

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public Task<Advice> AdviseAsync(AdviseRequest request, Problem problem = Problem.Plan) =>
        Client.AdviseAsync(problem, request, null, null, Cancelled).WaitAsync(Patience.Limit, Cancelled);

    public Task<Plan> SolveAsync(Problem problem, Scenario scenario, double gap) =>
        Client.SolveAsync(problem, scenario, new() { Gap = gap }, null, Cancelled).WaitAsync(Patience.Limit, Cancelled);

    public ValueTask DisposeAsync()
    {
        Client.Dispose();
        return _cluster.DisposeAsync();
    }
}

[CollectionDefinition(nameof(Advisers))]
public sealed class AdvisersUsers : ICollectionFixture<Advisers>;

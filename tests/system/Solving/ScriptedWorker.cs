using Mesh.Cli;
using Mesh.Client;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Mesh.SystemTests;

/// <summary>The real services around one method, which does what the running test says.</summary>
public sealed class ScriptedWorker : IMethod, IAsyncDisposable
{
    private readonly LocalCluster _cluster;

    public ScriptedWorker()
    {
        _cluster = new(Worker.All, overrides: services => services.RemoveAll<IMethod>().AddSingleton<IMethod>(this));
        Client = new(_cluster.Address);
    }

    public MeshClient Client { get; }

    public Func<Network, SolveControl, Solution>? Script { get; set; }

    public Problem Problem => Problem.Plan;

    public string Name => "scripted";

    public Features Features => Features.SinglePath;

    public Solution Solve(
        Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart) =>
        Script!(network, control);

    public ValueTask DisposeAsync()
    {
        Client.Dispose();
        return _cluster.DisposeAsync();
    }
}

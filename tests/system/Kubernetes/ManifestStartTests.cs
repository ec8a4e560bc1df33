using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using k8s.Models;
using Mesh.V1;
using static Mesh.SystemTests.Manifests;

namespace Mesh.SystemTests;

/// <summary>Plays the kubelet: each service gets its manifest's settings, with addresses turned to loopback.</summary>
public sealed class ManifestStartTests : IDisposable
{
    private const string Key = "a-key-for-this-test";

    private readonly DirectoryInfo _secrets = Directory.CreateTempSubdirectory();
    private readonly Dictionary<string, Uri> _addresses = [];
    private readonly List<Executable> _processes = [];

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Every_service_passes_its_probes_and_the_secrets_key_reaches_every_worker()
    {
        foreach (var service in Services)
        {
            using var channel = Channel(_addresses[service] = await StartAsync(service));
            var container = Container(service);
            foreach (var probe in new[] { container.StartupProbe, container.ReadinessProbe, container.LivenessProbe })
            {
                var health = await new Health.HealthClient(channel)
                    .CheckAsync(new() { Service = probe.Grpc.Service }, cancellationToken: Cancelled);
                Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
            }
        }

        using var gateway = Channel(_addresses["gateway"]);
        var request = new SolveRequest { Scenario = Scenarios.OneLink() };
        var signedIn = new CallOptions(new() { { "authorization", $"Bearer {Key}" } }, cancellationToken: Cancelled);
        var plans = new PlanService.PlanServiceClient(gateway);
        await AssertPlannedAsync(plans.Solve(request, signedIn));
        await AssertPlannedAsync(new RatesService.RatesServiceClient(gateway).Solve(request, signedIn));
        await AssertPlannedAsync(new RoutesService.RoutesServiceClient(gateway).Solve(request, signedIn));

        var refusal = await Assert.ThrowsAsync<RpcException>(
            () => AssertPlannedAsync(plans.Solve(request, cancellationToken: Cancelled)));
        Assert.Equal(StatusCode.Unauthenticated, refusal.StatusCode);
    }

    public void Dispose()
    {
        _processes.ForEach(process => process.Dispose());
        _secrets.Delete(recursive: true);
    }

    private static GrpcChannel Channel(Uri address) => GrpcChannel.ForAddress(
        address, new() { HttpHandler = new SocketsHttpHandler { UseProxy = false }, DisposeHttpClient = true });

    private static async Task AssertPlannedAsync(AsyncServerStreamingCall<SolveEvent> call)
    {
        using (call)
        {
            var last = await call.ResponseStream.ReadAllAsync().LastAsync(Cancelled);
            Assert.Equal(PlanStatus.Optimal, last.Plan.Status);
        }
    }

    private async Task<Uri> StartAsync(string service)
    {
        var container = Container(service);
        var program = string.Concat(service.Split('-').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
        var variables = container.Env.ToDictionary(variable => variable.Name, variable => Local(service, variable));
        _processes.Add(new($"Mesh.{program}", variables, [.. container.Args ?? []]));
        var logged = JsonNode.Parse(await _processes[^1].LineWithAsync("listens on"))!;
        return new((string)logged["State"]!["Url"]!);
    }

    private string Local(string service, V1EnvVar variable) => variable.Name switch
    {
        "MESH_Urls" => "http://127.0.0.1:0",
        "MESH_HttpPort" or "MESH_MetricsPort" => "0",
        "MESH_ApiKeysFile" => Mount(service, variable.Value),
        _ when variable.Value.Split("://") is [var scheme, var target] =>
            $"{scheme}://{_addresses[target.Split(':')[0]].Authority}",
        _ => variable.Value,
    };

    /// <summary>Writes the key to a file, provided that the pod would have a Secret's entry at the path.</summary>
    private string Mount(string service, string path)
    {
        var mounted =
            from mount in Container(service).VolumeMounts
            join volume in Pod(service).Spec.Volumes on mount.Name equals volume.Name
            from entry in volume.Secret?.Items ?? []
            select $"{mount.MountPath}/{entry.Path}";
        Assert.Contains(path, mounted);

        var file = Path.Combine(_secrets.FullName, "keys");
        File.WriteAllText(file, Key + "\n");
        return file;
    }
}

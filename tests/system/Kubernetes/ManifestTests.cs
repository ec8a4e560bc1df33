using k8s.Models;
using Mesh.Hosting;
using static Mesh.SystemTests.Manifests;

namespace Mesh.SystemTests;

/// <summary>What the API server would accept although it cannot work: names, labels and ports that miss.</summary>
public sealed class ManifestTests
{
    public static TheoryData<string> EachService { get; } = [.. Services];

    [Fact]
    public void The_kustomization_lists_every_file_and_tags_every_image_with_this_version()
    {
        Assert.Equal(
            Directory.GetFiles(Folder).Select(Path.GetFileName).Order(),
            Manifests.Index.Resources.Append("kustomization.yaml").Order());
        Assert.Equal(Services.Order(), All<V1Deployment>().Select(deployment => deployment.Name()).Order());

        var version = typeof(ServiceHost).Assembly.GetName().Version!.ToString(3);
        var tags = Manifests.Index.Images.ToDictionary(image => image["name"], image => image["newTag"]);
        Assert.All(Services, name =>
            Assert.Equal(($"mesh-{name}", version), (Container(name).Image, tags[$"mesh-{name}"])));
    }

    [Theory]
    [MemberData(nameof(EachService))]
    public void The_resources_of_a_service_select_its_pods_and_no_others(string name)
    {
        Assert.Equal([name], SelectedBy(Named<V1Deployment>(name).Spec.Selector.MatchLabels));
        Assert.Equal([name], SelectedBy(Named<V1Service>(name).Spec.Selector));
        Assert.Equal([name], SelectedBy(Named<V1PodDisruptionBudget>(name).Spec.Selector.MatchLabels));

        var scaler = Named<V2HorizontalPodAutoscaler>(name).Spec;
        Assert.Equal(("Deployment", name), (scaler.ScaleTargetRef.Kind, scaler.ScaleTargetRef.Name));
        Assert.InRange(scaler.MinReplicas ?? 1, 2, scaler.MaxReplicas);
        Assert.Null(Named<V1Deployment>(name).Spec.Replicas); // Each apply would undo the autoscaler's work.
    }

    [Theory]
    [MemberData(nameof(EachService))]
    public void Settings_probes_and_the_service_agree_on_ports(string name)
    {
        var (container, service) = (Container(name), Named<V1Service>(name).Spec);
        Assert.Equal($"http://*:{Port(name, "grpc")}", Setting(name, "Urls"));
        Assert.Equal($"{Port(name, "metrics")}", Setting(name, "MetricsPort"));
        Assert.Equal($"{Port(name, "metrics")}", Pod(name).Metadata.Annotations["prometheus.io/port"]);
        Assert.All(
            [container.StartupProbe, container.ReadinessProbe, container.LivenessProbe],
            probe => Assert.Equal(Port(name, "grpc"), probe.Grpc.Port));

        // A headless Service maps no ports: callers reach the pod at the number that they were given.
        Assert.All(service.Ports, port => Assert.Equal(Port(name, port.TargetPort.Value), port.Port));
        Assert.Equal(name == "gateway" ? null : "None", service.ClusterIP);
    }

    [Fact]
    public void Services_look_for_each_other_where_they_listen()
    {
        Assert.Equal($"{Port("gateway", "http")}", Setting("gateway", "HttpPort"));
        Assert.All(Services.Except(["gateway"]), worker =>
            Assert.Equal($"dns+http://{worker}:{Port(worker, "grpc")}", Setting("gateway", $"Pools__{worker}")));
        Assert.All(Services.Except(["gateway", "interference"]), solver =>
            Assert.Equal($"dns+http://interference:{Port("interference", "grpc")}", Setting(solver, "Interference")));
    }

    [Fact]
    public void A_rollout_of_workers_waits_for_cached_dns()
    {
        const int CoreDnsCacheSeconds = 30;
        foreach (var spec in Services.Except(["gateway"]).Select(worker => Named<V1Deployment>(worker).Spec))
        {
            Assert.True(spec.MinReadySeconds > CoreDnsCacheSeconds);
            Assert.Equal("0", spec.Strategy.RollingUpdate.MaxUnavailable.Value);
        }
    }

    [Theory]
    [MemberData(nameof(EachService))]
    public void A_pod_is_confined_and_has_time_to_finish_its_calls(string name)
    {
        var (pod, container) = (Pod(name).Spec, Container(name));
        Assert.True(pod.SecurityContext is { RunAsNonRoot: true, RunAsUser: > 0 });
        Assert.True(container.SecurityContext is
        { ReadOnlyRootFilesystem: true, AllowPrivilegeEscalation: false, Capabilities.Drop: ["ALL"] });
        Assert.All(["cpu", "memory"], resource => Assert.True(
            container.Resources.Requests[resource].ToDecimal() <= container.Resources.Limits[resource].ToDecimal()));
        Assert.Equal(pod.Volumes.Select(volume => volume.Name), container.VolumeMounts.Select(mount => mount.Name));

        var grace = int.Parse(Setting(name, "Shutdown__GraceSeconds"), provider: null);
        Assert.True(container.Lifecycle.PreStop.Sleep.Seconds + grace < pod.TerminationGracePeriodSeconds);
    }

    [Fact]
    public void Only_the_gateway_can_be_called_from_outside()
    {
        string[] expected =
        [
            "anyone > gateway:grpc", "anyone > gateway:http",
            .. Services.Except(["gateway"]).Select(worker => $"gateway > {worker}:grpc"),
            .. Services.Except(["gateway", "interference"]).Select(solver => $"{solver} > interference:grpc"),
            .. Services.Select(service => $"labelled namespace > {service}:metrics"),
        ];
        var allowed =
            from policy in All<V1NetworkPolicy>()
            from target in SelectedBy(policy.Spec.PodSelector.MatchLabels)
            from rule in policy.Spec.Ingress ?? []
            from caller in rule.FromProperty?.SelectMany(Callers) ?? ["anyone"]
            from port in rule.Ports
            select $"{caller} > {target}:{port.Port.Value}";
        Assert.Equal(expected.Order(), allowed.Order());

        static IEnumerable<string> Callers(V1NetworkPolicyPeer peer) => peer switch
        {
            { NamespaceSelector.MatchLabels.Count: > 0 } => ["labelled namespace"],
            { NamespaceSelector: null, PodSelector: { } pods } => SelectedBy(pods.MatchLabels),
            _ => ["anyone"],
        };
    }
}

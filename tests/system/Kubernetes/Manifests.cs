using k8s;
using k8s.Models;

namespace Mesh.SystemTests;

/// <summary>The resources that k8s/kustomization.yaml lists. An unknown or repeated field fails the load.</summary>
internal static class Manifests
{
    public static string Folder { get; } = Path.Combine(AppContext.BaseDirectory, "k8s");

    public static Kustomization Index { get; } =
        KubernetesYaml.Deserialize<Kustomization>(File.ReadAllText(Path.Combine(Folder, "kustomization.yaml")));

    public static string[] Services { get; } = ["interference", "scheduler", "solver-dual", "solver-milp", "gateway"];

    private static List<object> Resources { get; } = [.. Index.Resources.SelectMany(
        file => KubernetesYaml.LoadAllFromString(File.ReadAllText(Path.Combine(Folder, file)), null, strict: true))];

    public static IEnumerable<T> All<T>() => Resources.OfType<T>();

    public static T Named<T>(string name)
        where T : IMetadata<V1ObjectMeta> => All<T>().Single(resource => resource.Metadata.Name == name);

    public static V1PodTemplateSpec Pod(string service) => Named<V1Deployment>(service).Spec.Template;

    public static V1Container Container(string service) => Pod(service).Spec.Containers.Single();

    public static int Port(string service, string name) =>
        Container(service).Ports.Single(port => port.Name == name).ContainerPort;

    public static string Setting(string service, string name) =>
        Container(service).Env.Single(variable => variable.Name == $"MESH_{name}").Value;

    public static IEnumerable<string> SelectedBy(IDictionary<string, string>? labels) =>
        Services.Where(service => labels?.All(Pod(service).Metadata.Labels.Contains) ?? true);

    internal sealed class Kustomization
    {
        public List<string> Resources { get; set; } = [];

        public List<Dictionary<string, string>> Images { get; set; } = [];
    }
}

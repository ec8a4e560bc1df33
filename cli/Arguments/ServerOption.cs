using System.CommandLine;
using Mesh.Client;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary><c>--server</c>: whom a command calls.</summary>
internal sealed class ServerOption
{
    private readonly Option<string> _server = new("--server")
    {
        Description = "The gateway to call. Default: one inside this process.",
        HelpName = "URL",
    };

    public ServerOption(Command command) => command.Add(_server);

    /// <summary>Call it before reading the input and await it after: the services start in between.</summary>
    /// <param name="workers">What to host when no server is named. They end with the process.</param>
    public Task<MeshClient> ConnectAsync(ParseResult parsed, params Worker[] workers)
    {
        if (parsed.GetValue(_server) is not { } server)
            return HostAsync(workers);
        return Uri.TryCreate(server, UriKind.Absolute, out var url)
            && url is { Scheme: "http" or "https", AbsolutePath: "/" }
            ? Task.Run(() => new MeshClient(url))
            : throw new InvalidInputException(_server.Name, $"must be like http://127.0.0.1:5400, not \"{server}\"");
    }

    private static Task<MeshClient> HostAsync(Worker[] workers) => Task.Run(async () =>
    {
        var cluster = new LocalCluster(workers);
        var client = new MeshClient(cluster.Address);
        await cluster.Started;
        return client;
    });
}

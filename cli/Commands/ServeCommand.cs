using System.CommandLine;
using System.Net;
using System.Runtime.InteropServices;
using Mesh.Gateway;
using Mesh.Hosting;
using Mesh.Model;

namespace Mesh.Cli;

internal sealed class ServeCommand : Command
{
    private readonly Option<int?> _port = Numbers.Whole(
        "--port", $"The port for gRPC; 0 takes a free one. Default: {DefaultPorts.Gateway}.", 0, 65535);

    private readonly Option<int?> _httpPort = Numbers.Whole(
        "--http-port", "The port for REST; 0 takes a free one. Default: no REST.", 0, 65535);

    private readonly Option<string> _host = new("--host")
    {
        Description = "The IP address to listen on. Any but loopback needs keys in MESH_ApiKeys. Default: 127.0.0.1.",
        HelpName = "ADDRESS",
    };

    private readonly Option<bool> _allowAnonymous = new("--allow-anonymous")
    {
        Description = "Let anyone who can reach --host call without a key.",
    };

    public ServeCommand()
        : base("serve", "Run the gateway and all workers in this process, until Ctrl-C.")
    {
        Add(_port);
        Add(_httpPort);
        Add(_host);
        Add(_allowAnonymous);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var signalled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        Terminal.Warn([.. SettingNames.Warnings(ServiceSettings.From([]), [], isGateway: true)]);
        await using var cluster = new LocalCluster(Worker.All, ReadGateway(parsed));
        var urls = (await cluster.Started)[0].Urls;
        Terminal.Line($"Mesh listens on {urls.First()}");
        foreach (var url in urls.Skip(1))
            Terminal.Line($"REST is at {url}");
        await signalled.Task.WaitAsync(cancelled);
        return ExitStatus.Answer;

        // A second signal is left to end the process by force.
        void Stop(PosixSignalContext signal) => signal.Cancel = signalled.TrySetResult();
    }

    private (IPEndPoint, string[]) ReadGateway(ParseResult parsed)
    {
        var text = parsed.GetValue(_host) ?? "localhost";
        if (!IPAddress.TryParse(text == "localhost" ? "127.0.0.1" : text, out var host))
            throw new InvalidInputException("--host", $"must be an IP address, not \"{text}\"");
        var address = new IPEndPoint(host, parsed.GetValue(_port) ?? DefaultPorts.Gateway);
        List<string> settings = [];
        if (parsed.GetValue(_httpPort) is { } httpPort)
            settings.Add($"--HttpPort={httpPort}");
        if (parsed.GetValue(_allowAnonymous))
            settings.Add("--AllowAnonymous=true");

        // The cluster binds its sockets first, so an address that is not allowed must be refused here.
        _ = new GatewaySettings(ServiceSettings.From([.. settings, $"--Urls=http://{address}"]));
        return (address, [.. settings]);
    }
}

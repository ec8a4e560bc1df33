using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Mesh.Client;
using Mesh.Model;

namespace Mesh.Cli;

/// <summary><c>--server</c> and the options that go with it: whom a command calls, and how.</summary>
internal sealed class ServerOption
{
    private readonly Option<string> _server = new("--server")
    {
        Description = "The gateway to call. Default: one inside this process.",
        HelpName = "URL",
    };

    private readonly Option<string> _worker = new("--worker")
    {
        Description = "The server's pool of workers to use; see mesh methods. Default: the server's choice.",
        HelpName = "NAME",
    };

    // No option takes the key itself: other users of a machine can read a process's arguments.
    private readonly Option<string> _keyFile = new("--api-key-file")
    {
        Description = "A file that holds the server's API key. Default: the variable MESH_API_KEY.",
        HelpName = "FILE",
    };

    private readonly Option<string> _authority = new("--ca-file")
    {
        Description = "The certificate to trust for an https server. Default: the system's roots.",
        HelpName = "FILE",
    };

    public ServerOption(Command command)
    {
        command.Add(_server);
        foreach (var option in Companions)
            command.Add(option);
    }

    private Option<string>[] Companions => [_worker, _keyFile, _authority];

    /// <summary>Call it before reading the input and await it after: the services start in between.</summary>
    /// <param name="workers">What to host when no server is named. They end with the process.</param>
    public Task<MeshClient> ConnectAsync(ParseResult parsed, params Worker[] workers)
    {
        if (parsed.GetValue(_server) is not { } server)
        {
            return Companions.FirstOrDefault(option => parsed.GetValue(option) is not null) is { } stray
                ? throw new InvalidInputException(stray.Name, $"needs {_server.Name}")
                : HostAsync(workers);
        }

        if (!Uri.TryCreate(server, UriKind.Absolute, out var url)
            || url is not { Scheme: "http" or "https", AbsolutePath: "/" })
        {
            throw new InvalidInputException(_server.Name, $"must be like http://127.0.0.1:5400, not \"{server}\"");
        }

        var options = new MeshClientOptions
        {
            Worker = parsed.GetValue(_worker),
            ApiKey = Load(parsed, _keyFile, File.ReadAllText)?.Trim() ?? KeyFromEnvironment(),
            TrustedCertificate = Load(parsed, _authority, X509CertificateLoader.LoadCertificateFromFile),
        };
        return Task.Run(() => Connect(url, options));
    }

    private static string? KeyFromEnvironment() =>
        Environment.GetEnvironmentVariable("MESH_API_KEY")?.Trim() is { Length: > 0 } key ? key : null;

    private static T? Load<T>(ParseResult parsed, Option<string> option, Func<string, T> read)
        where T : class
    {
        try
        {
            return parsed.GetValue(option) is { } path ? read(path) : null;
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException or CryptographicException)
        {
            throw new InvalidInputException(option.Name, error.Message);
        }
    }

    private static Task<MeshClient> HostAsync(Worker[] workers) => Task.Run(async () =>
    {
        var cluster = new LocalCluster(workers, overrides: LocalCluster.LiftTimeCap);
        // There is one replica of each worker, so asking would only slow the start.
        var client = new MeshClient(cluster.Address, new() { SpreadAdvice = false });
        await cluster.Started;
        return client;
    });

    private MeshClient Connect(Uri url, MeshClientOptions options)
    {
        try
        {
            return new(url, options);
        }
        catch (ArgumentException error)
        {
            throw new InvalidInputException(_server.Name, error.Message);
        }
    }
}

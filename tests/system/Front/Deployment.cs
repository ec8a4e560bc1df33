using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Grpc.Net.Client;

namespace Mesh.SystemTests;

/// <summary>
/// Real processes behind a gateway with TLS, keys and a short activity timeout: the interference service and two
/// schedulers. The pool "scheduler" has both; "named" finds the first by DNS; "half-down" has it and a closed port.
/// </summary>
public sealed class Deployment : IAsyncLifetime
{
    public const string Key = "key-from-the-setting";
    public const string FiledKey = "key-from-the-file";
    public const int ActivityTimeoutSeconds = 3;

    private readonly List<Executable> _processes = [];
    private readonly DirectoryInfo _files = Directory.CreateTempSubdirectory();
    private X509Certificate2 _certificate = null!;

    public Uri Grpc { get; private set; } = null!;

    public Uri Rest { get; private set; } = null!;

    public X509Certificate2 Certificate => _certificate;

    internal Executable[] Schedulers { get; private set; } = [];

    public async ValueTask InitializeAsync()
    {
        var interference = await Start("Interference").AddressAsync();
        string[] worker = [$"--Interference={interference}", "--Track:HeartbeatSeconds=0.2"];
        Schedulers = [Start("Scheduler", worker), Start("Scheduler", worker)];
        var addresses = await Task.WhenAll(Schedulers.Select(scheduler => scheduler.AddressAsync()));
        var stopped = Start("Interference");
        var closed = await stopped.AddressAsync();

        // A worker's first solve is slow, and must not meet the short timeout.
        await Task.WhenAll(addresses.Select(async address =>
        {
            using var direct = new Client.MeshClient(address);
            await direct.PlanAsync(Scenarios.OneLink(), null, CancellationToken.None);
        }));

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        _certificate = Certify(key);
        var gateway = Start(
            "Gateway", "--HttpPort=0", $"--ActivityTimeoutSeconds={ActivityTimeoutSeconds}",
            "--Limits:MaxMessageBytes=100000",
            $"--ApiKeys=another,{Key}", $"--ApiKeysFile={Save("keys", FiledKey + "\r\n")}",
            $"--Tls:Certificate={Save("certificate.pem", _certificate.ExportCertificatePem())}",
            $"--Tls:Key={Save("key.pem", key.ExportPkcs8PrivateKeyPem())}",
            $"--Pools:interference={interference}", $"--Pools:scheduler={addresses[0]},{addresses[1]}",
            $"--Pools:named=dns+http://localhost:{addresses[0].Port}", $"--Pools:half-down={closed},{addresses[0]}",
            $"--Pools:solver-dual={closed}", $"--Pools:solver-milp={closed}", "--Services:IndependentSetService=named");
        (Grpc, Rest) = (await gateway.AddressAsync(), await gateway.AddressAsync());
        stopped.Kill();
    }

    /// <summary>Trusts the gateway's certificate, and no other.</summary>
    public HttpClient Http(string? key = Key, string? worker = null)
    {
        var trust = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { _certificate },
            RevocationMode = X509RevocationMode.NoCheck,
        };
        var handler = new SocketsHttpHandler { UseProxy = false, SslOptions = { CertificateChainPolicy = trust } };
        var client = new HttpClient(handler) { BaseAddress = Rest, Timeout = Patience.Limit };
        if (key is not null)
            client.DefaultRequestHeaders.Authorization = new("Bearer", key);
        if (worker is not null)
            client.DefaultRequestHeaders.Add("mesh-worker", worker);
        return client;
    }

    public GrpcChannel Channel(string? key = Key, string? worker = null) =>
        GrpcChannel.ForAddress(Grpc, new() { HttpClient = Http(key, worker), DisposeHttpClient = true });

    public string PathOf(string file) => Path.Combine(_files.FullName, file);

    public ValueTask DisposeAsync()
    {
        _processes.ForEach(process => process.Dispose());
        _certificate?.Dispose();
        _files.Delete(recursive: true);
        return ValueTask.CompletedTask;
    }

    internal static X509Certificate2 Certify(ECDsa key)
    {
        var request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }

    private string Save(string name, string text)
    {
        var path = PathOf(name);
        File.WriteAllText(path, text);
        return path;
    }

    private Executable Start(string service, params string[] settings)
    {
        _processes.Add(new($"Mesh.{service}", ["--urls=http://127.0.0.1:0", .. settings]));
        return _processes[^1];
    }
}

[CollectionDefinition(nameof(Deployment))]
public sealed class SharedDeployment : ICollectionFixture<Deployment>;

using System.Security.Cryptography;
using Grpc.Core;
using Mesh.Gateway;
using Mesh.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Mesh.SystemTests;

public sealed class ReloadTests : IAsyncDisposable
{
    private readonly Mocks _mesh = new();
    private readonly DirectoryInfo _files = Directory.CreateTempSubdirectory();

    public async ValueTask DisposeAsync()
    {
        await _mesh.DisposeAsync();
        _files.Delete(recursive: true);
    }

    [Fact]
    public async Task Keys_follow_a_link_that_is_turned_and_an_empty_file_opens_nothing()
    {
        var link = Path.Combine(_files.FullName, "keys");
        File.CreateSymbolicLink(link, Save("first", "old"));
        await _mesh.StartGatewayAsync(await _mesh.AddAsync(new MockWorker("one")), $"--ApiKeysFile={link}");
        Assert.Equal((true, false), (await AdmitsAsync("old"), await AdmitsAsync("new")));

        File.Delete(link);
        File.CreateSymbolicLink(link, Save("second", "new"));
        await Mocks.UntilAsync(() => AdmitsAsync("new"));
        Assert.False(await AdmitsAsync("old"));

        var keys = _mesh.Gateway.Services.GetRequiredService<GatewaySettings>().Keys;
        await _mesh.Gateway.Services.GetServices<IHostedService>().OfType<FileWatch>()
            .Single().StopAsync(TestContext.Current.CancellationToken);
        Save("second", "");
        Assert.Throws<FormatException>(() => keys.Reload());
        Assert.Equal((true, false), (await AdmitsAsync("new"), await AdmitsAsync("any")));
    }

    [Fact]
    public void A_link_may_be_named_without_a_folder_and_lead_to_a_file_beside_it()
    {
        var (link, target) = ($"{Guid.NewGuid()}.link", $"{Guid.NewGuid()}.keys");
        try
        {
            File.WriteAllText(target, "old");
            File.CreateSymbolicLink(link, target);
            var keys = new GatewaySettings(ServiceSettings.From([$"--ApiKeysFile={link}"])).Keys;

            File.WriteAllText(target, "newer");

            Assert.True(keys.Reload() && keys.Current.Admit("Bearer newer"));
        }
        finally
        {
            File.Delete(link);
            File.Delete(target);
        }
    }

    [Fact]
    public async Task Pools_follow_their_file()
    {
        var (one, two) = (await _mesh.AddAsync(new MockWorker("one")), await _mesh.AddAsync(new MockWorker("two")));
        await _mesh.StartGatewayAsync(one, $"--PoolsFile={Save("pools.json", "{}")}");
        Assert.Equal("one", await _mesh.SolveAsync());

        Save("pools.json", $$$"""{"Pools": {"mine": "{{{two}}}"}, "Services": {"PlanService": "mine"}}""");

        await Mocks.UntilAsync(async () => await _mesh.SolveAsync() == "two");
        Assert.Equal("one", await _mesh.SolveAsync([new("mesh-worker", "scheduler")]));
    }

    [Fact]
    public async Task A_new_connection_gets_the_new_certificate()
    {
        var first = Certify();
        await _mesh.StartGatewayAsync(
            await _mesh.AddAsync(new MockWorker("one")), $"--Tls:Certificate={_files}/certificate",
            $"--Tls:Key={_files}/key");
        Assert.Equal(first, await ThumbprintAsync());

        var second = Certify();

        await Mocks.UntilAsync(async () => await ThumbprintAsync() == second);

        string Certify()
        {
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            using var certificate = Deployment.Certify(key);
            Save("certificate", certificate.ExportCertificatePem());
            Save("key", key.ExportPkcs8PrivateKeyPem());
            return certificate.Thumbprint;
        }

        async Task<string?> ThumbprintAsync()
        {
            string? seen = null;
            var handler = new SocketsHttpHandler { UseProxy = false };
            handler.SslOptions.RemoteCertificateValidationCallback =
                (_, certificate, _, _) => (seen = certificate?.GetCertHashString()) is not null;
            using var http = new HttpClient(handler);
            await http.GetStringAsync($"{_mesh.Gateway.Urls.First()}/healthz");
            return seen;
        }
    }

    private async Task<bool> AdmitsAsync(string key)
    {
        try
        {
            return await _mesh.SolveAsync([new("authorization", $"Bearer {key}")]) == "one";
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.Unauthenticated)
        {
            return false;
        }
    }

    private string Save(string name, string text)
    {
        var path = Path.Combine(_files.FullName, name);
        File.WriteAllText(path, text);
        return path;
    }
}

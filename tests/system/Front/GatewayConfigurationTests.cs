using Grpc.Core;
using Mesh.Gateway;
using Mesh.Hosting;
using Microsoft.AspNetCore.Http;

namespace Mesh.SystemTests;

/// <summary>Settings are only read here: nothing listens, and nothing connects.</summary>
public sealed class GatewayConfigurationTests
{
    [Theory]
    [InlineData("http://0.0.0.0:5400")]
    [InlineData("http://*:5400")]
    [InlineData("http://[::]:5400")]
    [InlineData("http://127.0.0.1:5400;http://some-name:5400")]
    public void An_address_beyond_loopback_needs_keys_or_leave_to_go_without(string urls)
    {
        var error = Assert.Throws<FormatException>(() => Read($"--Urls={urls}"));

        Assert.Contains("--allow-anonymous", error.Message, StringComparison.Ordinal);
        Assert.True(Read($"--Urls={urls}", "--ApiKeys=secret").Keys.Required);
        Assert.False(Read($"--Urls={urls}", "--AllowAnonymous=true").Keys.Required);
    }

    [Theory]
    [InlineData("")]
    [InlineData("http://localhost:1;http://[::1]:2")]
    public void Loopback_needs_no_keys(string urls) => Assert.Null(Read($"--Urls={urls}").Listeners.Exposed);

    [Theory]
    [InlineData("ApiKeys", " , ")]
    [InlineData("ApiKeys", "a secret")]
    [InlineData("ApiKeysFile", "secret")]
    [InlineData("Tls:Key", "secret")]
    [InlineData("HttpPort", "5400")]
    [InlineData("ActivityTimeoutSeconds", "0")]
    [InlineData("Urls", "https://127.0.0.1:5400")]
    public void A_wrong_setting_is_named_and_no_secret_is_quoted(string name, string value)
    {
        var error = Assert.ThrowsAny<SystemException>(() => Read($"--{name}={value}"));

        Assert.Contains(name, error.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_users_pool_takes_over_a_service()
    {
        using var routing = Route("--Pools:mine=http://127.0.0.1:1", "--Services:PlanService=mine");
        Assert.Equal("mine", routing.Choose("PlanService", new DefaultHttpContext().Request).Name);
    }

    [Fact]
    public async Task Calls_avoid_a_busy_replica_and_one_that_could_not_be_reached()
    {
        using var routing = Route("--Pools:mine=http://127.0.0.1:1,http://127.0.0.1:2");
        var pool = routing.Pools.Single(pool => pool.Name == "mine");
        var (first, second) = (pool.Replicas[0], pool.Replicas[1]);
        var release = new TaskCompletionSource<bool>();
        List<Replica> offers = [];

        var open = pool.CallAsync(_ => release.Task, CancellationToken.None);
        await CallAsync(_ => true);
        await CallAsync(_ => true);
        release.SetResult(true);
        await open;
        await CallAsync(replica => replica == second);
        await CallAsync(_ => true);
        await CallAsync(_ => true);

        Assert.Equal([second, second, first, second, second, second], offers);
        await Assert.ThrowsAsync<RpcException>(() => CallAsync(_ => false));

        Task CallAsync(Func<Replica, bool> reached) => pool.CallAsync(
            replica =>
            {
                offers.Add(replica);
                return Task.FromResult(reached(replica));
            },
            CancellationToken.None);
    }

    private static GatewaySettings Read(params string[] settings) => new(ServiceSettings.From(settings));

    private static PoolRouting Route(params string[] settings) => new(ServiceSettings.From(settings));
}

using Mesh.Gateway;
using Mesh.Hosting;
using Microsoft.Extensions.Configuration;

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
        Assert.True(Read($"--Urls={urls}", "--ApiKeys=secret").Keys.Current.Required);
        Assert.False(Read($"--Urls={urls}", "--AllowAnonymous=true").Keys.Current.Required);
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
    [InlineData("HealthCheckSeconds", "-1")]
    [InlineData("PoolsFile", "secret")]
    [InlineData("Pools:", "http://127.0.0.1:1")]
    [InlineData("Pools:mine", "ftp://127.0.0.1")]
    [InlineData("Services:PlanService", "nobody")]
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
        var pools = Read("--Pools:mine=http://127.0.0.1:1", "--Services:PlanService=MINE").Pools.Current;

        Assert.Equal(
            ["/mesh.v1.PlanService/{call}", "/v1/plan", "/v1/advise/plan"],
            pools.Routes.Where(route => route.ClusterId == "mine").Select(route => route.Match.Path));
    }

    [Theory]
    [InlineData(true, "--ApiKey=secret", "--ApiKey is no setting")]
    [InlineData(true, "--ApiKeys=", "--ApiKeys is empty")]
    [InlineData(true, "--ApiKeys", "--ApiKeys is empty")]
    [InlineData(true, "--Tls:Cert=secret", "--Tls:Cert is no setting")]
    [InlineData(false, "--ApiKeys=secret", "--ApiKeys is no setting")]
    [InlineData(true, "ApiKey=secret", "MESH_ApiKey is no setting")]
    [InlineData(true, "Tls:Key=", "MESH_Tls__Key is empty")]
    [InlineData(true, "API_KEY=secret", "MESH_API_KEY is for clients")]
    [InlineData(true, "--ApiKeys=a secret", "Argument 2 is not")]
    [InlineData(true, "--Services:PlanServce=scheduler", "--Services:PlanServce is no setting")]
    [InlineData(false, "--Shutdown:Grace=1", "--Shutdown:Grace is no setting")]
    [InlineData(true, "--Services:PlanService scheduler", null)]
    [InlineData(true, "--apikeys=secret", null)]
    [InlineData(true, "--Pools:mine=http://127.0.0.1:1", null)]
    [InlineData(false, "ApiKeys=", null)]
    public void An_unknown_or_empty_setting_gets_a_warning(bool isGateway, string setting, string? warning)
    {
        var isArgument = setting.StartsWith('-');
        var variables = new ConfigurationBuilder().AddCommandLine(isArgument ? [] : [setting]).Build();

        var said = SettingNames.Warnings(variables, isArgument ? setting.Split(' ') : [], isGateway).SingleOrDefault();

        Assert.Equal(warning, said?[..(warning?.Length ?? 1)]);
        Assert.DoesNotContain("secret", said ?? "");
    }

    private static GatewaySettings Read(params string[] settings) => new(ServiceSettings.From(settings));
}

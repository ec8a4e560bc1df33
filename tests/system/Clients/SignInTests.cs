using Grpc.Core;
using Mesh.Client;

namespace Mesh.SystemTests;

/// <summary>The client and the command line against a gateway with TLS and keys.</summary>
[Collection(nameof(Deployment))]
public sealed class SignInTests(Deployment mesh)
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task The_command_line_takes_a_key_and_a_certificate_from_files_and_a_worker_by_name()
    {
        var (status, output, errors) = await Executable.MeshAsync(
            "", "methods", "--server", $"{mesh.Grpc}", "--worker", "half-down",
            "--api-key-file", mesh.PathOf("keys"), "--ca-file", mesh.PathOf("certificate.pem"));

        Assert.Equal((0, ""), (status, errors));
        Assert.Equal("plan, on half-down", Assert.Single(output.Split('\n'), line => line.Contains(", on ")).Trim());
    }

    [Fact]
    public async Task Listing_methods_needs_a_key()
    {
        using var client = new MeshClient(mesh.Grpc, new() { TrustedCertificate = mesh.Certificate });

        var error = await Assert.ThrowsAsync<MeshException>(() => client.ListMethodsAsync(Cancelled));

        Assert.Equal(StatusCode.Unauthenticated, error.StatusCode);
    }

    [Fact]
    public async Task A_certificate_that_is_not_trusted_fails_the_call_and_is_not_tried_again()
    {
        using var client = new MeshClient(mesh.Grpc, new() { ApiKey = Deployment.Key, MaxRetries = int.MaxValue });

        var error = await Assert.ThrowsAsync<MeshException>(
            () => client.ListMethodsAsync(Cancelled).WaitAsync(Patience.Limit, Cancelled));

        Assert.Contains("certificate", error.Message, StringComparison.Ordinal);
    }
}

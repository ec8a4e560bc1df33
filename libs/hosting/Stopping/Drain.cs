using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace Mesh.Hosting;

/// <summary>
/// Begins the <see cref="Shutdown"/>, and keeps the server listening until the open calls have ended. Left to itself
/// the server would close its port at once, and probes could not tell a service that is finishing from a dead one.
/// </summary>
internal sealed class Drain(Shutdown shutdown) : IHostedLifecycleService, IHealthCheck
{
    private readonly TaskCompletionSource _idle = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _open;

    public async Task CountAsync(HttpContext context, RequestDelegate next)
    {
        // Health watches and reflection streams have no end of their own, and nothing to finish.
        if (context.Request.Path.Value?.StartsWith("/grpc.", StringComparison.Ordinal) == true)
        {
            await next(context);
            return;
        }

        Interlocked.Increment(ref _open);
        try
        {
            await next(context);
        }
        finally
        {
            if (Interlocked.Decrement(ref _open) == 0 && shutdown.Begun.IsCancellationRequested)
                _idle.TrySetResult();
        }
    }

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken) =>
        Task.FromResult(
            shutdown.Begun.IsCancellationRequested ? HealthCheckResult.Unhealthy() : HealthCheckResult.Healthy());

    /// <param name="cancellationToken">Ends with the grace.</param>
    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        shutdown.Begin();
        if (Volatile.Read(ref _open) > 0)
            await _idle.Task.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}

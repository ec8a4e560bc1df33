using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Mesh.Gateway;

/// <summary>Follows the files of keys, certificates and pools. It polls, since mounted files raise no events.</summary>
internal sealed partial class FileWatch(GatewaySettings settings, TimeProvider time, ILogger<FileWatch> logger)
    : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Reloadable?[] all = [settings.Keys, settings.Listeners.Certificate, settings.Pools];
        Reloadable[] watched = [.. all.OfType<Reloadable>().Where(files => files.Names.Count > 0)];
        using var timer = new PeriodicTimer(Interval, time);
        while (watched.Length > 0 && await timer.WaitForNextTickAsync(stoppingToken))
            Array.ForEach(watched, Reload);
    }

    private void Reload(Reloadable files)
    {
        try
        {
            if (files.Reload())
                Reloaded(files.Names);
        }
        catch (Exception error) when (error is FormatException or IOException)
        {
            Kept(error.Message);
        }
    }

    [LoggerMessage(101, LogLevel.Information, "Reloaded {Settings}")]
    private partial void Reloaded(IReadOnlyList<string> settings);

    [LoggerMessage(102, LogLevel.Warning, "A changed file is not used, and the last good one stands. {Fault}")]
    private partial void Kept(string fault);
}

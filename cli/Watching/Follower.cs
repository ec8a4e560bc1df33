using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Cli;

/// <summary>
/// The loop of <c>--watch</c>: each version of the file goes out as a snapshot, and each plan comes back to the log
/// and the exports. One snapshot is open at a time, so versions that pass during a solve are skipped.
/// </summary>
internal sealed class Follower(
    MeshClient client, TrackSession session, TopologyWatch watch, ExportDirectory? exports, TrackLog log)
{
    private List<string> _exportWarnings = [];
    private long _sent;

    /// <summary>Goes on for as long as the session does.</summary>
    public async Task RunAsync(ImportResult first, CancellationToken cancelled)
    {
        // The version that the worker has taken, and the one that it has yet to answer.
        (ImportResult Taken, ImportResult? Open) versions = (first, first);
        Task<ImportResult>? changing = null;
        for (var reading = session.ReadAsync(); ;)
        {
            if (versions.Open is null)
                changing ??= watch.NextAsync(warning => log.Warn([warning]), cancelled);
            if (changing is not null && await Task.WhenAny(changing, reading) == changing)
            {
                (versions.Open, changing) = (await changing, null);
                session.Send(new() { Id = $"{++_sent}", Snapshot = versions.Open.Scenario });
            }

            if (await reading is not { } next)
                return;
            if (versions.Open is not null && Answers(next))
                versions = (next.Refusal is null ? versions.Open : versions.Taken, null);
            log.Assumptions = versions.Taken.Warnings;
            if (next.Update is { } update)
                await ExportAsync(versions.Taken.Scenario, update.Plan, cancelled);
            log.Write(next);
            reading = session.ReadAsync();
        }
    }

    /// <summary>A solve that failed is tried again, so an answer may be to an earlier snapshot.</summary>
    private bool Answers(TrackEvent next) => _sent == 0 || next.Refusal is not null
        || (next.Update?.Changes ?? next.Failure.Changes).Contains($"{_sent}");

    private async Task ExportAsync(Scenario scenario, Plan plan, CancellationToken cancelled)
    {
        var warnings = exports is null ? [] : await exports.UpdateAsync(client, scenario, plan, cancelled);
        log.Warn(warnings.Except(_exportWarnings));
        _exportWarnings = warnings;
    }
}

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
    private static readonly TimeSpan ExportPause = TimeSpan.FromSeconds(5);

    private List<string> _exportWarnings = [];
    private long _sent;

    /// <summary>Goes on for as long as the session does. Only the start can fail for a server or an export.</summary>
    /// <returns>The exit status.</returns>
    public async Task<int> RunAsync(ImportResult first, CancellationToken cancelled)
    {
        if (await session.ReadAsync() is not { Update.Plan: { } plan } start)
            return ExitStatus.Failure;
        if (exports is not null && plan.Status == PlanStatus.Infeasible)
        {
            log.Write(start);
            Terminal.Error(["The first plan is infeasible, so it holds nothing to export."]);
            return ExitStatus.Infeasible;
        }

        if (exports is not null)
            Warn(await exports.StartAsync(client, first.Scenario, plan, cancelled));
        session.KeepTrying(
            cause => log.Warn([$"The last plan stays, and the server is tried until it is back: {cause.Message}"]),
            () => log.Warn(["The server is back, and tracking has resumed."]));
        log.Write(start);
        await FollowAsync(first, plan, cancelled);
        return ExitStatus.Failure;
    }

    private async Task FollowAsync(ImportResult first, Plan firstPlan, CancellationToken cancelled)
    {
        // The version that the worker has taken, and the one that it has yet to answer.
        (ImportResult Taken, ImportResult? Open) versions = (first, null);
        (Scenario Scenario, Plan Plan) planned = (first.Scenario, firstPlan);
        Task<ImportResult>? changing = null;
        for (var reading = session.ReadAsync(); ;)
        {
            if (versions.Open is null)
                changing ??= watch.NextAsync(versions.Taken, warning => log.Warn([warning]), cancelled);
            var pausing = exports is { IsBehind: true } ? Task.Delay(ExportPause, cancelled) : null;
            var done = await Task.WhenAny(new[] { changing, reading, pausing }.OfType<Task>());
            if (done == pausing)
            {
                await ExportAsync(planned.Scenario, planned.Plan, cancelled);
                continue;
            }

            if (done == changing)
            {
                (versions.Open, changing) = (await changing, null);
                session.Send(new() { Id = $"{++_sent}", Snapshot = versions.Open.Scenario });
                continue;
            }

            if (await reading is not { } next)
                return;
            if (versions.Open is not null && Answers(next))
                versions = (next.Refusal is null ? versions.Open : versions.Taken, null);
            log.Assumptions = versions.Taken.Warnings;
            if (next.Update is { } update)
            {
                planned = (versions.Taken.Scenario, update.Plan);
                await ExportAsync(planned.Scenario, planned.Plan, cancelled);
            }

            log.Write(next);
            reading = session.ReadAsync();
        }
    }

    /// <summary>A solve that failed is tried again, so an answer may be to an earlier snapshot.</summary>
    private bool Answers(TrackEvent next) =>
        next.Refusal is not null || (next.Update?.Changes ?? next.Failure.Changes).Contains($"{_sent}");

    private async Task ExportAsync(Scenario scenario, Plan plan, CancellationToken cancelled)
    {
        if (exports is not null)
            Warn(await exports.UpdateAsync(client, scenario, plan, cancelled));
    }

    private void Warn(List<string> exportWarnings)
    {
        log.Warn(exportWarnings.Except(_exportWarnings));
        _exportWarnings = exportWarnings;
    }
}

using Grpc.Core;
using Mesh.Hosting;

namespace Mesh.Gateway;

/// <summary>
/// Workers that can stand in for each other. Each call goes to the healthy one with the fewest open calls.
/// </summary>
internal sealed class Pool
{
    private readonly Lock _lock = new();
    private readonly PoolMember[] _members;
    private readonly HttpMessageHandler _connections;
    private volatile Replica[] _replicas = [];
    private long _turn;

    public Pool(string name, PoolMember[] members, HttpMessageHandler connections)
    {
        (Name, _members, _connections) = (name, members, connections);
        ListReplicas();
    }

    public string Name { get; }

    public IReadOnlyList<Replica> Replicas => _replicas;

    /// <summary>False for one fixed address, where every call goes whatever its health.</summary>
    public bool HasChoice => _members is not [{ IsName: false }];

    /// <summary>Offers a call to one replica after another. The unhealthy come last: they may have recovered.</summary>
    /// <param name="attempt">
    /// Makes the whole call. False if it never reached the worker, and so may be made again.
    /// </param>
    /// <exception cref="RpcException">No replica can be reached.</exception>
    public async Task CallAsync(Func<Replica, Task<bool>> attempt, CancellationToken cancelled)
    {
        if (_replicas.Length == 0)
            await LookUpAsync(cancelled);
        List<Replica> tried = [];
        while (Take(tried) is { } replica)
        {
            try
            {
                if (await attempt(replica))
                    return;
                replica.Healthy = false;
                tried.Add(replica);
            }
            finally
            {
                lock (_lock)
                    replica.Calls--;
            }
        }

        throw Outage();
    }

    public RpcException Outage() => RpcErrors.Create(
        StatusCode.Unavailable, "WORKER_UNAVAILABLE",
        $"The {Name} service does not answer. Start it, or correct the gateway's Pools:{Name} setting.");

    public async Task LookUpAsync(CancellationToken cancelled)
    {
        await Task.WhenAll(_members.Where(member => member.IsName).Select(member => member.LookUpAsync(cancelled)));
        ListReplicas();
    }

    private void ListReplicas()
    {
        lock (_lock)
        {
            _replicas = [.. _members.SelectMany(member => member.Addresses).Distinct().Select(address =>
                Array.Find(_replicas, known => known.Address == address) ?? new(address, _connections))];
        }
    }

    private Replica? Take(List<Replica> tried)
    {
        lock (_lock)
        {
            Replica? best = null;
            foreach (var replica in _replicas)
            {
                if (!tried.Contains(replica) && (best is null || Precedes(replica, best)))
                    best = replica;
            }

            if (best is not null)
                (best.Calls, best.LastTurn) = (best.Calls + 1, ++_turn);
            return best;
        }
    }

    private static bool Precedes(Replica one, Replica other) =>
        one.Healthy != other.Healthy ? one.Healthy
        : one.Calls != other.Calls ? one.Calls < other.Calls
        : one.LastTurn < other.LastTurn;
}

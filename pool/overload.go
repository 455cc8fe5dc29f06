package pool

import (
	"fmt"
	"time"

	"github.com/leeway/leeway/internal/overload"
	"github.com/leeway/leeway/internal/tenants"
)

// ErrOverloaded is the result of a task that has waited as long as [WithOverloadControl] allows.
var ErrOverloaded = overload.ErrShed

// WithOverloadControl keeps the pool useful when tasks come faster than it can run them.
//
// A task of [Start] or [Pool.Do] that has waited maxWait to start ends with [ErrOverloaded]. Its
// wait counts from the call, or from the end of its [Delay], and includes any wait for room.
//
// While such a task has been on the ready-queue for half of maxWait, the pool is overloaded, and
// starts them newest first. So does a [Tenant] whose own backlog is so old. Priorities and the
// order of each key still hold, and tasks that have waited for a key's or tenant's turn go on taking
// turns, with every other start. Other tasks keep their places, and are never shed. Under [LIFO] the
// pool only sheds.
func WithOverloadControl(maxWait time.Duration) Option {
	if maxWait <= 0 {
		return invalid(fmt.Errorf("leeway: WithOverloadControl's maxWait = %v; it must be positive", maxWait))
	}
	return set(func(c *config) { c.maxWait = maxWait })
}

// WithTenantLimit lets each [Tenant] use at most n workers, even if others are free. A task that
// comes back from [Pool.Blocking] or a wait does not wait for that.
func WithTenantLimit(n int) Option {
	return atLeast("WithTenantLimit's n", n, 1, func(c *config) { c.tenantLimit = n })
}

func (p *Pool) controlLoad(c *config) {
	e, half := p.core.Engine, c.maxWait-c.maxWait/2
	p.tenantConfig = tenants.Config{Engine: e, Limit: c.tenantLimit, NewestFirst: c.Policy == LIFO, NewestAfter: half}
	if c.maxWait > 0 {
		p.shedder = &overload.Shedder{Engine: e, MaxWait: c.maxWait}
	}
	if c.Policy == LIFO { // where a busy tenant's next task would always go before a quiet one's
		p.order = overload.NewOrder(e, overload.Never)
	} else if c.maxWait > 0 {
		p.order = overload.NewOrder(e, half)
	}
}
